"""Loads the seizure detector's fitted coefficients."""

import hashlib
import json
from functools import cache
from importlib.resources import files

from neocfm.dsp.seizure.model import SeizureModel


@cache
def load_seizure_model() -> SeizureModel:
    text = files("neocfm.resources").joinpath("seizure_model.json").read_text(encoding="utf-8")
    return SeizureModel.from_description(json.loads(text), hashlib.sha256(text.encode()).hexdigest()[:12])
