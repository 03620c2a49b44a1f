"""The structures of the dissertation's test problems, and the options that choose among them."""

from typing import Literal, NamedTuple

import attrs

from vmi.plugin import option


class Structure(NamedTuple):
    products: int
    depots: int
    customers: int
    periods: int


# Tables E.1 to E.3: each size has two problems for each number of depots and of days.
_DEPOTS_AND_DAYS = [(depots, days) for depots in (2, 3) for days in (3, 5, 6) for _ in range(2)]
_PRODUCTS = {
    "small": (24, 12, 16, 11, 9, 22, 10, 15, 8, 14, 6, 9),
    "medium": (18, 9, 13, 8, 19, 7, 6, 21, 12, 8, 16, 7),
    "large": (24, 7, 5, 16, 12, 6, 8, 11, 9, 3, 12, 7),
}
_CUSTOMERS = {
    "small": (38, 60, 28, 56, 45, 55, 37, 68, 56, 34, 66, 54),
    "medium": (83, 104, 116, 92, 70, 102, 111, 96, 85, 90, 78, 93),
    "large": (133, 140, 198, 222, 157, 178, 165, 234, 194, 207, 129, 187),
}


@attrs.frozen(kw_only=True)
class FoodserviceOptions:
    size: Literal["small", "medium", "large"] = option(
        "small", "About 30 to 70 customers, 70 to 115, or 130 to 235."
    )
    structure: int | None = option(
        None, "Which of the size's twelve structures; default by the seed.", minimum=1, maximum=12
    )
    customers: int | None = option(
        None, "How many; default the structure's.", minimum=1, maximum=1000
    )
    products: int | None = option(
        None, "How many; default the structure's.", minimum=1, maximum=100
    )
    depots: int | None = option(None, "How many; default the structure's.", minimum=1, maximum=10)
    periods: int | None = option(
        None, "The days to plan; default the structure's.", minimum=1, maximum=7
    )
    max_demand: int = option(
        6, "The most that a customer uses of a product in a day.", minimum=1, maximum=100
    )
    supply: float = option(
        1.5, "A depot's least supply, as a multiple of its territory's demand.", minimum=0
    )
    capacity: float | None = option(
        None, "Of every truck; default 750, 1000 or 1500 for each depot.", minimum=4
    )

    def resolve(self, seed: int) -> Structure:
        row = (self.structure or seed) % 12 - 1
        depots, days = _DEPOTS_AND_DAYS[row]
        return Structure(
            products=self.products or _PRODUCTS[self.size][row],
            depots=self.depots or depots,
            customers=self.customers or _CUSTOMERS[self.size][row],
            periods=self.periods or days,
        )
