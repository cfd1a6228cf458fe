"""The account that a reader gives of a file."""

import dataclasses


@dataclasses.dataclass
class Reading:
    """What was `used` of one file and what was `left`, as phrases.

    `doubts` are assumptions that could change the answer, of which the caller warns.
    """

    file: str
    used: list[str] = dataclasses.field(default_factory=list)
    left: list[str] = dataclasses.field(default_factory=list)
    doubts: list[str] = dataclasses.field(default_factory=list)

    def text(self) -> str:
        return f"{self.file}: {'; '.join(self.used)}" + f". Not used: {'; '.join(self.left)}" * bool(
            self.left
        )

    def as_dict(self) -> dict[str, object]:
        return {"file": self.file, "used": self.used, "left": self.left}
