import numpy as np
import pytest

from trieeg.dsp import Engine, Features
from trieeg.dsp.frontend.chain import front_end
from trieeg.dsp.measures.wavelet import gabor
from trieeg.dsp.review.excerpts import SCALOGRAM_HZ, Span, excerpts, scalogram
from trieeg.dsp.review.overview import Overview
from trieeg.stream import Chunk, StreamInfo

RATE = 250
INFO = StreamInfo(name="noise", rate=RATE, labels=("P3", "P4", "Oz"))
NOISE = 20 * np.random.default_rng(0).standard_normal((3, 150 * RATE))


def chunks(data, size=1000):
    return [Chunk(n, data[:, n : n + size]) for n in range(0, data.shape[1], size)]


def cut(data, *spans):
    return {each.span: each for each in excerpts(Engine(INFO), chunks(data), spans)}


def literal_scalogram(signal):
    rows = [[np.convolve(x, gabor(hz), "same") for x in signal] for hz in SCALOGRAM_HZ]
    return (np.abs(rows) ** 2).mean(axis=1)


def test_the_scalogram_equals_a_literal_convolution():
    np.testing.assert_allclose(
        scalogram(NOISE[:, :700]), literal_scalogram(NOISE[:, :700]), rtol=1e-3, atol=0.5
    )


def test_excerpts_equal_the_same_stretch_of_the_whole_recording():
    spans = Span(0, 12), Span(60, 85), Span(70, 100), Span(135, 150)
    signal = front_end(NOISE, RATE)
    wcc = {f.t: f.theta_wcc for f in Engine(INFO).run(chunks(NOISE)) if isinstance(f, Features)}
    found = cut(NOISE, *spans)
    for span in spans:
        excerpt = found[span]
        expected = signal[:, round(span.start * 200) : round(span.stop * 200)]
        np.testing.assert_allclose(excerpt.traces.mean, expected, atol=0.01)
        live = np.array([wcc[t] for t in excerpt.theta_wcc.edges[1:]], dtype=float)
        np.testing.assert_allclose(excerpt.theta_wcc.mean[-1], live, atol=1e-4)
        np.testing.assert_allclose(excerpt.theta_wcc.mean[:-1].mean(axis=0), live, atol=1e-4)
        assert excerpt.pairs == ("P3-P4", "P3-Oz", "P4-Oz")


def test_a_long_excerpt_is_condensed_without_seams_or_lost_peaks():
    signal = front_end(NOISE, RATE)
    (excerpt,) = cut(NOISE, Span(10, 138)).values()
    inside = slice(10 * 200, 138 * 200)
    assert excerpt.traces.high.shape == (3, 6400)
    np.testing.assert_allclose(
        excerpt.traces.high, signal[:, inside].reshape(3, 6400, 4).max(axis=2), atol=0.01
    )
    whole = scalogram(signal)[:, inside].reshape(len(SCALOGRAM_HZ), 800, 32).mean(axis=2)
    np.testing.assert_allclose(excerpt.scalogram.mean, whole, rtol=1e-2)


def test_gaps_stay_empty():
    data = NOISE[:, : 60 * RATE].copy()
    data[:, 20 * RATE : 40 * RATE] = np.nan
    found = cut(data, Span(15, 45), Span(25, 30), Span(70, 80))
    across = found[Span(15, 45)]
    in_gap = (across.traces.centres > 20) & (across.traces.centres < 40)
    assert np.array_equal(np.isnan(across.traces.mean[0]), in_gap)
    assert np.isnan(found[Span(25, 30)].scalogram.mean).all()
    assert np.isnan(found[Span(70, 80)].traces.mean).all()


def test_run_gives_each_result_with_its_own_hop():
    data = NOISE[:, : 30 * RATE].copy()
    data[:, 11 * RATE : 13 * RATE] = np.nan
    engine, results = Engine(INFO), []
    for result in engine.run(chunks(data, 7 * RATE)):
        results.append(result)
        assert not isinstance(result, Features) or engine.latest.hop.t == result.t
    assert results == list(Engine(INFO).run(chunks(data)))


def test_the_overview_has_a_tones_power_and_leaves_a_dead_channel_blank():
    data = NOISE[:, : 40 * RATE] / 20
    data[0] += 30 * np.sin(2 * np.pi * 10 * np.arange(40 * RATE) / RATE)
    data[2] = 0
    engine = Engine(INFO)
    overview = Overview(engine.channels)
    for result in engine.run(chunks(data)):
        if isinstance(result, Features):
            overview.add(result, engine.latest, engine.watch.status)
    trends = overview.trends(engine.t)

    density = trends.spectrograms[0].mean[:, 20]
    assert trends.frequencies_hz[density.argmax()] == 10
    assert density.sum() * 0.5 == pytest.approx(30**2 / 2, rel=0.03)
    assert np.isnan(trends.spectrograms[2].mean).all()
    assert overview.quality_s["Oz"] == {"flat": 40}
    assert overview.fully_watched_s == 0
    assert overview.watched_s + overview.learning_s + overview.blind_s == 40
