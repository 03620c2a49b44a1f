"""Whether methods really differ: a randomised complete block design, with problems as blocks."""

import itertools
import math
import warnings
from collections.abc import Mapping, Sequence

import attrs
import numpy as np

_NOISE = 1e-9  # of the largest value; sums in another order differ by less


@attrs.frozen(kw_only=True)
class Source:
    """One row of the table of variance. `f` is None for the error, or if there is no error."""

    sum_of_squares: float
    degrees_of_freedom: int
    f: float | None = None
    p: float | None = None


@attrs.frozen(kw_only=True)
class Difference:
    """The mean of `first` less that of `second`; `p` and the interval allow for all pairs."""

    first: str
    second: str
    difference: float
    low: float
    high: float
    p: float
    significant: bool


@attrs.frozen(kw_only=True)
class Analysis:
    """An analysis of variance of one measure, and Tukey's comparisons on its error term."""

    measure: str
    alpha: float
    means: Mapping[str, float]
    methods: Source
    problems: Source
    error: Source
    pairs: tuple[Difference, ...]


def analyse(measure: str, values: Mapping[str, Sequence[float]], alpha: float) -> Analysis:
    """`values` has, for each of two or more methods, a value on each of two or more problems."""
    table = np.array(list(values.values()), dtype=float)
    methods, problems = table.shape
    by_method, by_problem = table.mean(axis=1) - table.mean(), table.mean(axis=0) - table.mean()
    residuals = table - table.mean() - by_method[:, None] - by_problem
    noise = _NOISE * float(np.abs(table).max())

    def squares(deviations: np.ndarray) -> float:
        return float((deviations**2).sum()) if np.abs(deviations).max() > noise else 0.0

    error = Source(
        sum_of_squares=squares(residuals), degrees_of_freedom=(methods - 1) * (problems - 1)
    )
    means = dict(zip(values, table.mean(axis=1).tolist(), strict=True))
    return Analysis(
        measure=measure,
        alpha=alpha,
        means=means,
        methods=_tested(problems * squares(by_method), methods - 1, error),
        problems=_tested(methods * squares(by_problem), problems - 1, error),
        error=error,
        pairs=_tukey(means, problems, error, alpha, noise),
    )


def _tested(squares: float, freedom: int, error: Source) -> Source:
    from scipy import stats

    if error.sum_of_squares == 0:
        return Source(sum_of_squares=squares, degrees_of_freedom=freedom, p=float(squares == 0))
    f = squares / freedom / (error.sum_of_squares / error.degrees_of_freedom)
    p = float(stats.f.sf(f, freedom, error.degrees_of_freedom))
    return Source(sum_of_squares=squares, degrees_of_freedom=freedom, f=f, p=p)


def _tukey(
    means: Mapping[str, float], problems: int, error: Source, alpha: float, noise: float
) -> tuple[Difference, ...]:
    # scipy's own `tukey_hsd` knows no blocks: it would take the problems' spread for error.
    from scipy import integrate, stats

    shape = len(means), error.degrees_of_freedom
    standard_error = math.sqrt(error.sum_of_squares / error.degrees_of_freedom / problems)
    pairs = []
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", integrate.IntegrationWarning)  # only where p is near 0 or 1
        margin = standard_error and standard_error * stats.studentized_range.isf(alpha, *shape)
        for first, second in itertools.combinations(means, 2):
            difference = means[first] - means[second]
            if standard_error:
                p = float(stats.studentized_range.sf(abs(difference) / standard_error, *shape))
            else:
                p = float(abs(difference) <= 2 * noise)
            pair = Difference(
                first=first,
                second=second,
                difference=difference,
                low=float(difference - margin),
                high=float(difference + margin),
                p=p,
                significant=p < alpha,
            )
            pairs.append(pair)
    return tuple(pairs)
