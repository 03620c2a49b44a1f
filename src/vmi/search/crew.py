"""Runs chains side by side, one a thread, while the calling thread stays responsive."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait

from vmi.search._engine import Chain

_POLL_SECONDS = 0.05


class Crew:
    def __init__(self, chains: Sequence[Chain], should_stop: Callable[[], bool]) -> None:
        self.chains, self._should_stop = chains, should_stop
        self.stopped = False

    @property
    def leader(self) -> Chain:
        """The chain that has seen the best plan."""
        return min(self.chains, key=Chain.standing)

    def run(self, work: Callable[[Chain], object]) -> None:
        """Do the work on every chain, and return when all are done or have been stopped."""
        with ThreadPoolExecutor(len(self.chains), thread_name_prefix="vmi-search") as pool:
            try:
                futures = [pool.submit(work, chain) for chain in self.chains]
                while wait(futures, _POLL_SECONDS).not_done:
                    if self._should_stop():
                        self._stop()
            except BaseException:
                self._stop()
                raise
        for future in futures:
            future.result()

    def _stop(self) -> None:
        self.stopped = True
        for chain in self.chains:
            chain.stop()
