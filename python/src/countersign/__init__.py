"""Asks Countersign for a person's approval. `countersign.django` and `countersign.fastapi` put that before a view."""

from ._client import Countersign
from ._robot import Robot
from ._values import Approval, Caller, Intent, Refusal

__all__ = ["Approval", "Caller", "Countersign", "Intent", "Refusal", "Robot"]
