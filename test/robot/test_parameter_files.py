"""Parameter files, as users save them."""

from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from planted import TEXT_ENCODINGS

from csrdcf_ros import TrackerConfig
from csrdcf_ros.robot.tracking.parameter_files import load_config, parse_parameters


@pytest.mark.parametrize("encoding", [*TEXT_ENCODINGS, "utf-16"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_the_encodings_of_yaml_are_read_with_any_line_end(tmp_path, encoding, newline):
    path = tmp_path / "file"
    path.write_bytes(f"# Café{newline}padding: 2{newline}".encode(encoding))
    assert load_config(path).padding == 2


def test_a_legacy_code_page_is_refused_and_not_mangled(tmp_path):
    path = tmp_path / "file"
    path.write_bytes("hint_classes: café".encode("cp1252"))
    with pytest.raises(ValueError, match="save it as UTF-8"):
        load_config(path)


@given(st.text('0123456789,;.\t \n-eNaxyw#"m:[]{}&*!'))
def test_any_text_is_read_or_refused(text):
    try:
        assert isinstance(parse_parameters(text), dict)
    except ValueError as error:
        assert str(error)


def config_of(tmp_path, text):
    (tmp_path / "p.yaml").write_text(text)
    return load_config(tmp_path / "p.yaml")


@pytest.mark.parametrize(
    "text",
    [
        "preset: fast\npadding: 2\nregularisation: 1e-1",
        "Preset: FAST\nPADDING: 2.0\nregularisation: 0.1\nmax_targets: 3",
        "my_name:\n  ros__parameters: {preset: fast, padding: 2, regularisation: 0.1}",
        "/**:\n  ros__parameters: {preset: fast, padding: 5}\n"
        "robot:\n  csrdcf_tracker:\n    ros__parameters: {padding: 2, regularisation: .1}\n"
        "other:\n  ros__parameters: {padding: 7}",
    ],
)
def test_a_parameter_file_gives_its_settings(tmp_path, text, caplog):
    assert config_of(tmp_path, text) == TrackerConfig.preset("fast", padding=2, regularisation=0.1)
    assert not caplog.text


def test_the_shipped_parameter_file_is_the_default(caplog):
    assert load_config(Path(__file__).parents[2] / "config/tracker.yaml") == TrackerConfig()
    assert not caplog.text


def test_a_misspelt_name_gets_the_nearest_right_one(tmp_path, caplog):
    assert config_of(tmp_path, "padding: 2\nfilter_lerning_rate: 0.5") == TrackerConfig(padding=2)
    assert "did you mean 'filter_learning_rate'" in caplog.text


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("padding: 2,5", "padding is '2,5'"),
        ("padding: 2\npadding: 3", "line 2: padding is given twice"),
        ("a:\n\tpadding: 2", "not valid YAML"),
        ("", "expected one YAML document"),
        ("a: &x 1\npadding: *x", "aliases"),
        ("node:\n  ros__parameters:\n  padding: 2", "indented"),
        ("node:\n  ros_parameters:\n    padding: 2", "no setting of the tracker"),
        ("a:\n  ros__parameters: {}\nb:\n  ros__parameters: {}", "found /a, /b"),
        ("[" * 5000, "not valid YAML"),
        ("#" * (1 << 21), "past the limit"),
    ],
    ids=lambda value: value[:20],
)
def test_an_unclear_parameter_file_is_refused(tmp_path, text, reason):
    with pytest.raises(ValueError, match=reason):
        config_of(tmp_path, text)


def test_the_settings_that_are_gone_are_dropped_without_a_word(tmp_path, caplog):
    path = tmp_path / "stored.yaml"
    path.write_text("scale_first_share: 0.0\ncolour_anchor_rate: 0.2\npadding: 2.5\n")
    assert load_config(path) == TrackerConfig(padding=2.5) and not caplog.text
