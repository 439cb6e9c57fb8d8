"""What a round of the route model may spend. Each round gets more than the last."""

from typing import NamedTuple

from spdp.models._proof._proof import Proof
from spdp.models._routes._walks import bytes_per_label

MOST_LABELS = 10**9  # they are numbered in 32 bits
FIRST_LABELS = 500_000

_FIRST_NODES = 18
_FIRST_ATTEMPTS = 4
_MORE_LABELS = 8  # times, in the next round
_MORE_NODES = 4
_PER_STEP = 6  # times a round's labels, for all the pricing of a step
_PER_PASS = 4  # a round's labels over those of one pass


class Effort(NamedTuple):
    labels: int  # for one listing
    nodes: int  # for packing under one step
    attempts: int  # at one step, each in one part
    most_labels: int  # that the memory allows a pass of pricing
    types: int
    pool_bytes: float

    @classmethod
    def first(cls, proof: Proof) -> "Effort":
        """Half of a thread's memory is for a pool, and half for the passes of all types."""
        requests, types = len(proof.arrays.profit), len(proof.arrays.fleet)
        labels, half = (
            max(FIRST_LABELS, requests * FIRST_LABELS // 125),
            proof.room / proof.threads / 2,
        )
        most = int(half / types / bytes_per_label(requests))
        return cls(labels, _FIRST_NODES, _FIRST_ATTEMPTS, most, types, half)

    def grown(self) -> "Effort":
        return self._replace(
            labels=min(self.labels * _MORE_LABELS, MOST_LABELS),
            nodes=self.nodes * _MORE_NODES,
            attempts=self.attempts * _MORE_NODES,
        )

    def brief(self) -> "Effort":
        """As in the round before, unless this may be the last."""
        return self if self.has_all_room else self._replace(labels=self.labels // _MORE_LABELS)

    @property
    def per_step(self) -> int:
        return _PER_STEP * self.labels

    @property
    def per_pass(self) -> int:
        return min(self.labels // _PER_PASS, self.most_labels)

    @property
    def has_all_room(self) -> bool:
        return self.labels >= min(_PER_PASS * self.most_labels * self.types, MOST_LABELS)
