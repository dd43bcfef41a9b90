"""Flat layers under air: skin, fat, and then muscle without end (Farina and Merletti 2001).

x runs across the fibres, y down from the top of the muscle, and z along the fibres, all in mm.
`point_source_ohms` is the exact integral. The compiled loop uses a fast form of it, in which four
point sources at growing distances, the *images*, stand for the one source and its layers.
"""

from __future__ import annotations

import functools
import math
from typing import NamedTuple

import numba
import numpy as np

from emglab._core.validate import FloatArray
from emglab.simulation._settings import FLAT_REACH_MM, Settings
from emglab.simulation._tissue import FIBRES_PER_PARTIAL_SUM, REFERENCE_M_S

# The conductivity inside a fibre: the value that is usual in the literature.
_INTRACELLULAR_S_M = 1.01
_IMAGES = 4
# Each image lies this many times as far from the electrode as the one before.
_IMAGE_RATIO = 1.4
# The images' weights are tabulated at this many values of x and of y, even in their square roots.
_NODES = 40


class Layers(NamedTuple):
    """The tissue. Its conductivities are Farina and Rainoldi's (1999)."""

    fat_mm: float
    skin_mm: float = 1.0
    anisotropy: float = 5.0
    skin_s_m: float = 1.0
    fat_s_m: float = 0.05
    muscle_s_m: float = 0.1  # across the fibres


def layers_of(settings: Settings) -> Layers:
    """Return the tissue of settings that have a `fat_mm`."""
    assert settings.fat_mm is not None
    return Layers(settings.fat_mm, settings.skin_mm, settings.anisotropy)


def scale(settings: Settings) -> float:
    """Return π·a²·σ_i / v², in S·s²/m. It is the same for every fibre, since a grows with v."""
    return math.pi * _INTRACELLULAR_S_M * (settings.fibre_radius_um * 1e-6 / REFERENCE_M_S) ** 2


def point_source_ohms(layers: Layers, x_mm: float, y_mm: float, z_mm: FloatArray) -> FloatArray:
    """Return the potential on the skin for each ampere that a point in the muscle gives off."""
    k = np.geomspace(1e-7, 100, 700)
    transfer = _transfer(layers, k, k[:, None], np.array(y_mm))
    along = _cosine_transform(transfer, k, np.array([x_mm]))[:, 0]
    per_mm_to_per_m = 1e3
    return per_mm_to_per_m * _cosine_transform(along, k, z_mm.ravel()).reshape(z_mm.shape)


def _transfer(layers: Layers, k_x: FloatArray, k_z: FloatArray, y_mm: FloatArray) -> FloatArray:
    """Return how much of a ripple of current at depth y reaches the skin. k is in radians a mm."""
    k = np.hypot(k_x, k_z)
    k_muscle = np.sqrt(k_x**2 + layers.anisotropy * k_z**2)
    fat, skin = np.tanh(k * layers.fat_mm), np.tanh(k * layers.skin_mm)
    ratio = layers.skin_s_m / layers.fat_s_m
    load = layers.muscle_s_m * k_muscle * (1 + ratio * fat * skin)
    load += layers.fat_s_m * k * (fat + ratio * skin)
    # This is 1 / (cosh(k·fat_mm)·cosh(k·skin_mm)), in a form that cannot overflow.
    through = np.exp(-k * (layers.fat_mm + layers.skin_mm)) * (1 + fat) * (1 + skin)
    # Far smaller numbers than e⁻⁶⁰ count for nothing, and are slow to work with.
    return np.exp(-np.minimum(k_muscle * y_mm, 60)) * (np.maximum(through, 1e-30) / load)


def _cosine_transform(values: FloatArray, k: FloatArray, x: FloatArray) -> FloatArray:
    """Return ∫ f(k)·cos(kx) dk / π from 0 on, for each x, with k along the last axis of `values`.

    f is taken to be straight between the k, and each piece is integrated exactly, so the cosine
    may be far faster than the steps are. f must have died away by the last k.
    """
    middles, widths = (k[1:, None] + k[:-1, None]) / 2, np.diff(k)[:, None]
    pieces = middles * np.sinc(middles * x / np.pi) * np.sinc(widths * x / (2 * np.pi))
    return values @ (np.diff(pieces, axis=0, prepend=0, append=0) / np.pi)


@functools.lru_cache(maxsize=64)
def image_weights(layers: Layers) -> FloatArray:
    """Return (y, x, images) in Ω·m: the weights w with which Σ w / √(b² + z²) is the integral."""
    from scipy.special import k0

    nodes_mm = FLAT_REACH_MM * np.linspace(0, 1, _NODES) ** 2
    y_mm = nodes_mm[:, None, None]
    # Two steps of k_z are one step between images, so that all images share one row of K₀.
    k_z = 0.002 * _IMAGE_RATIO ** (np.arange(46 + 2 * (_IMAGES - 1)) / 2)
    k_x, fitted = np.geomspace(1e-4, 40, 240), k_z[:46]
    transfer = _transfer(layers, k_x, fitted[:, None], y_mm)
    wanted = _cosine_transform(transfer.reshape(-1, len(k_x)), k_x, nodes_mm)
    wanted = wanted.reshape(_NODES, len(fitted), _NODES).swapaxes(1, 2)
    down_mm = math.sqrt(layers.anisotropy) * y_mm + layers.fat_mm + layers.skin_mm
    nearest_mm = np.hypot(nodes_mm[:, None], down_mm)
    # Along z, an image at distance b has the transform 2·K₀(b·k_z).
    row = 2 * k0(np.minimum(nearest_mm * k_z, 60))
    images = np.stack([row[..., 2 * j : 2 * j + len(fitted)] for j in range(_IMAGES)], axis=2)
    # Least squares, which stresses the fine ripples since a fibre's signal is made of those.
    stressed = images * fitted**3
    return np.linalg.solve(stressed @ images.swapaxes(2, 3), stressed @ wanted[..., None])[..., 0]


@numba.njit(cache=True, nogil=True, fastmath=True, error_model="numpy", inline="always")
def _node(distance_mm: float) -> tuple[int, float]:
    """Return the table's node before a distance, and the share of the way to the next."""
    place = min(math.sqrt(distance_mm / FLAT_REACH_MM), 1.0) * (_NODES - 1)
    node = max(0, min(int(place), _NODES - 2))
    return node, place - node


@numba.njit(cache=True, nogil=True, fastmath=True, error_model="numpy")
def integrate(
    integrals: np.ndarray,
    first_fibre: np.ndarray,
    positions_mm: np.ndarray,
    innervation_mm: np.ndarray,
    ends_mm: np.ndarray,
    velocities_m_s: np.ndarray,
    points_mm: np.ndarray,
    weights: np.ndarray,
    edges_ms: np.ndarray,
    anisotropy: float,
    table: np.ndarray,
) -> None:
    """Add up −v·Σ w / √(b² + z²) over each unit's fibres, as the uniform loop does one term."""
    real = edges_ms.dtype.type
    partial = np.zeros_like(edges_ms)
    w, b_squared = np.zeros(_IMAGES, edges_ms.dtype), np.zeros(_IMAGES, edges_ms.dtype)
    for unit in range(integrals.shape[0]):
        last_fibre = first_fibre[unit + 1] - 1
        for electrode in range(integrals.shape[1]):
            for fibre in range(first_fibre[unit], last_fibre + 1):
                velocity = real(velocities_m_s[fibre])  # m/s is also mm/ms
                left = real(innervation_mm[fibre] - ends_mm[fibre, 0])
                right = real(ends_mm[fibre, 1] - innervation_mm[fibre])
                row, deeper = _node(positions_mm[fibre, 1])
                down = math.sqrt(anisotropy) * positions_mm[fibre, 1] - points_mm[electrode, 0, 1]
                for point in range(len(weights)):
                    across = abs(points_mm[electrode, point, 0] - positions_mm[fibre, 0])
                    along = real(points_mm[electrode, point, 2] - innervation_mm[fibre])
                    at, further = _node(across)
                    squared = across * across + down * down
                    for j in range(_IMAGES):
                        above = table[row, at, j] * (1 - further) + table[row, at + 1, j] * further
                        below = table[row + 1, at, j] * (1 - further)
                        below += table[row + 1, at + 1, j] * further
                        w[j] = weights[point] * velocity * (above + (below - above) * deeper)
                        b_squared[j] = squared
                        squared *= _IMAGE_RATIO**2
                    w0, w1, w2, w3 = w[0], w[1], w[2], w[3]
                    b0, b1, b2, b3 = b_squared[0], b_squared[1], b_squared[2], b_squared[3]
                    for edge in range(len(edges_ms)):
                        travelled = velocity * edges_ms[edge]
                        z_left = min(travelled, left) + along
                        z_right = min(travelled, right) - along
                        zl, zr = z_left * z_left, z_right * z_right
                        partial[edge] -= (
                            (w0 / np.sqrt(b0 + zl) + w0 / np.sqrt(b0 + zr))
                            + (w1 / np.sqrt(b1 + zl) + w1 / np.sqrt(b1 + zr))
                            + (w2 / np.sqrt(b2 + zl) + w2 / np.sqrt(b2 + zr))
                            + (w3 / np.sqrt(b3 + zl) + w3 / np.sqrt(b3 + zr))
                        )
                if (last_fibre - fibre) % FIBRES_PER_PARTIAL_SUM == 0:
                    for edge in range(len(edges_ms)):
                        integrals[unit, electrode, edge] += partial[edge]
                        partial[edge] = 0
