"""Fits the network of `neocfm.dsp.seizure.network`, of which this is the twin in PyTorch."""

import numpy as np
import torch
from torch import nn
from torch.nn import functional

from neocfm.dsp.seizure.network import KERNELS, LONGEST_LAG, POOLED_STEPS, SHORTEST_LAG, Layer
from neocfm.dsp.seizure.views import VIEW_COUNT, levelled_views
from tests.evaluation.seizures.mixing import Mixer
from tests.evaluation.seizures.trials import own_log_odds

_LAG_COUNT = LONGEST_LAG - SHORTEST_LAG + 1
_BLOCK = KERNELS["blocks"].length
# An excerpt's 155 times are compared in parts, since few of all their products are needed.
_PART = 31
# Each layer's features in and out.
_WIDTHS = {
    "edges": (VIEW_COUNT, 16),
    "waves": (16, 24),
    "complexes": (24, 24),
    "shapes": (24, 16),
    "blocks": (24, 40),
    "likeness": (_LAG_COUNT, 40),
    "trains": (40, 48),
    "pooled": (96, 48),
    "odds": (48, 1),
}
# What a layer's output is multiplied by, to keep all of them near 1. The product's weights have these in them.
_GAINS = {"likeness": 1 / 20, "pooled": 1 / 10}
_LESSONS_AT = (0.15, 0.35, 0.55, 0.75)
# A stretch's first scores have only three or four summaries to go by.
_EARLY_SHARE = 0.25


class Twin(nn.Module):
    """Signals here are (examples, features, 1, times)."""

    def __init__(self):
        super().__init__()
        self.layers = nn.ModuleDict()
        for name, (inputs, outputs) in _WIDTHS.items():
            self.layers[name] = nn.Linear(inputs * (KERNELS[name].length if name in KERNELS else 1), outputs)

    def _dense(self, name, values):
        return self.layers[name](values * _GAINS[name] if name in _GAINS else values)

    def _convolved(self, name, signal):
        kernel, layer = KERNELS[name], self.layers[name]
        weights = layer.weight.view(layer.out_features, 1, kernel.length, -1).permute(0, 3, 1, 2)
        return functional.conv2d(signal, weights, layer.bias, (1, kernel.stride), 0, (1, kernel.spacing))

    def _likeness(self, shapes):
        """From (examples, times, features) to (examples, blocks, lags)."""
        own = shapes[:, LONGEST_LAG:].unflatten(1, (-1, _PART))
        reached = torch.stack(
            [shapes[:, first : first + _PART + LONGEST_LAG] for first in range(0, own.shape[1] * _PART, _PART)], dim=1
        )
        # Longer rows turn the diagonals into columns.
        products = functional.pad((own @ reached.transpose(2, 3)).flatten(2), (0, _PART))
        skewed = products.unflatten(2, (_PART, -1))[..., :_LAG_COUNT]
        return skewed.flatten(1, 2).unflatten(1, (-1, _BLOCK)).sum(dim=2)

    def _summaries(self, views):
        signal = views.flatten(1, 2).unsqueeze(1).permute(0, 3, 1, 2)
        for name in ("edges", "waves", "complexes"):
            signal = self._convolved(name, signal).relu_()
        complexes = signal.permute(0, 2, 3, 1).flatten(1, 2)
        likeness = self._likeness(self._dense("shapes", complexes).tanh())
        blocks = self._dense("blocks", complexes[:, LONGEST_LAG:].unflatten(1, (-1, _BLOCK)).flatten(2))
        blocks = (blocks + self._dense("likeness", likeness)).relu()
        trains = self._convolved("trains", blocks.unsqueeze(1).permute(0, 3, 1, 2)).relu()
        return trains[:, :, 0].unflatten(2, (POOLED_STEPS, -1)).sum(dim=3)

    def forward(self, views, pooled_count=POOLED_STEPS):
        upright, inverted = self._summaries(torch.cat([views, -views])).chunk(2)
        summaries = (upright + inverted)[:, :, -pooled_count:]
        pooled = torch.cat([summaries.mean(dim=2), summaries.amin(dim=2)], dim=1)
        return self._dense("odds", self._dense("pooled", pooled).relu())[:, 0]

    def as_network(self):
        return {
            name: Layer(
                np.ascontiguousarray(layer.weight.detach().numpy().T * _GAINS.get(name, 1)),
                layer.bias.detach().numpy().copy(),
            )
            for name, layer in self.layers.items()
        }


def _optimisers(twin):
    matrices = [layer.weight for name, layer in twin.layers.items() if name != "odds"]
    rest = [twin.layers["odds"].weight, *(layer.bias for layer in twin.layers.values())]
    return torch.optim.Muon(matrices, lr=0.02, weight_decay=0.03), torch.optim.AdamW(rest, lr=0.004, weight_decay=0)


def _loss(twin, random, band_uv, seizure):
    pooled_count = random.integers(3, POOLED_STEPS) if random.random() < _EARLY_SHARE else POOLED_STEPS
    log_odds = twin(torch.from_numpy(levelled_views(band_uv)), pooled_count)
    # Some labels are wrong, as when a seizure is laid too faintly or on the wrong channel.
    targets = np.where(seizure, 0.98, 0.002).astype(np.float32)
    return functional.binary_cross_entropy_with_logits(log_odds, torch.from_numpy(targets))


def fit_network(material, recipe, seed=0):
    torch.manual_seed(seed)
    random, twin = np.random.default_rng(seed), Twin()
    mixer, optimisers = Mixer(random, material, recipe), _optimisers(twin)

    def pace(batch):
        return min((batch + 1) / 50, 1, 1.6 * (1 - batch / recipe.batches))

    schedules = [torch.optim.lr_scheduler.LambdaLR(each, pace) for each in optimisers]
    lessons = [round(share * recipe.batches) for share in _LESSONS_AT]
    for batch in range(recipe.batches):
        if batch in lessons:
            mixer.learn_from(lambda band_uv: own_log_odds(twin.as_network(), band_uv))
        twin.zero_grad()
        _loss(twin, random, *mixer.batch()).backward()
        for each in (*optimisers, *schedules):
            each.step()
    return twin.as_network()
