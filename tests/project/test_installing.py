"""What start.py makes of pip's settings, of pip's complaints, and of Windows' limit on paths."""

import os
import subprocess
import sys
from contextlib import nullcontext
from importlib.metadata import distributions
from pathlib import PureWindowsPath
from types import SimpleNamespace

import pytest
from packaging.utils import canonicalize_name

import install_advice
import launch
from checkout import ROOT
from install_advice import Cause, cause_of
from pip_settings import for_uv

SETTINGS = """
[global]
index-url = https://overridden.example/simple
extra-index-url =
    https://one.example/simple
    https://two.example/simple
proxy = http://proxy.example:3128
cert = C:\\Zoe's files\\ca.pem
timeout = 5
[install]
index-url = https://mirror.example/simple
trusted-host = mirror.example
[list]
format = columns
"""


def test_pips_settings_reach_uv_and_override_each_other_as_in_pip(tmp_path):
    (tmp_path / "pip.ini").write_text(SETTINGS, encoding="ascii")
    environ = {name: value for name, value in os.environ.items() if not name.startswith("PIP_")}
    environ |= {"PIP_CONFIG_FILE": str(tmp_path / "pip.ini"), "PIP_TIMEOUT": "60"}
    listing = subprocess.check_output([sys.executable, "-m", "pip", "config", "list"], env=environ)
    _, variables = for_uv(listing.decode(), {"REQUESTS_CA_BUNDLE": "overridden.pem"})
    expected = {
        "UV_DEFAULT_INDEX": "https://mirror.example/simple",
        "UV_INDEX": "https://one.example/simple https://two.example/simple",
        "UV_INSECURE_HOST": "mirror.example",
        "HTTPS_PROXY": "http://proxy.example:3128",
        "SSL_CERT_FILE": "C:\\Zoe's files\\ca.pem",
        "UV_HTTP_TIMEOUT": "60",
    }
    assert {name: variables[name] for name in expected} == expected


def test_a_folder_of_wheels_and_the_users_own_constraints_reach_uv():
    listing = "global.no-index='Yes'\nglobal.find-links='/a /b'\ninstall.constraint='/c.txt'"
    options, variables = for_uv(listing, {})
    assert {"--no-index", "--constraint=/c.txt"} <= set(options)
    assert variables["UV_FIND_LINKS"] == "/a,/b"
    assert "--no-index" not in for_uv(listing + "\n:env:.no-index='0'", {})[0]


def test_a_setting_that_uv_would_not_obey_leaves_the_install_to_pip():
    assert for_uv("global.require-hashes='true'", {}) is None
    assert for_uv("global.break-system-packages='true'", {}) is not None


CONFLICT = (
    "\nERROR: ResolutionImpossible: for help visit"  # Pip ends so if a pin cannot be fetched.
)


@pytest.mark.parametrize(
    ("output", "cause"),
    [
        ("due to an OSError: [Errno 28] No space left on device", Cause.FULL_DISK),
        ("due to an OSError: [Errno 122] Disk quota exceeded", Cause.FULL_DISK),
        ("since this system does not have Windows Long Path support enabled.", Cause.LONG_PATH),
        ("Could not fetch URL https://a/b/: [SSL: CERTIFICATE_VERIFY_FAILED]", Cause.CERTIFICATE),
        ("Could not fetch URL https://a/b/: connection error" + CONFLICT, Cause.NO_CONNECTION),
        ("pip._vendor.urllib3.exceptions.ReadTimeoutError: Read timed out.", Cause.NO_CONNECTION),
        (
            "Could not fetch URL https://a/b/: 404 Client Error: Not Found" + CONFLICT,
            Cause.NO_WHEEL,
        ),
        ("WARNING: Retrying (Retry(total=4)) after connection broken" + CONFLICT, Cause.NO_WHEEL),
        ("ERROR: Package 'a' requires a different Python: 3.16.0 not in '<3.16'", Cause.NO_WHEEL),
        ("due to an OSError: [Errno 13] Permission denied", None),
    ],
)
def test_pips_complaints_are_told_apart(output, cause):
    assert cause_of(output) is cause


def pretend_windows(monkeypatch, long_paths):
    def query(key, name):
        assert (key, name) == (r"SYSTEM\CurrentControlSet\Control\FileSystem", "LongPathsEnabled")
        if long_paths is None:
            raise FileNotFoundError
        return long_paths, 4

    registry = SimpleNamespace(
        HKEY_LOCAL_MACHINE=0, OpenKey=lambda _, key: nullcontext(key), QueryValueEx=query
    )
    monkeypatch.setitem(sys.modules, "winreg", registry)
    monkeypatch.setattr(install_advice, "sys", SimpleNamespace(platform="win32", exit=sys.exit))


@pytest.mark.parametrize(
    ("length", "long_paths", "refused"),
    [(97, 0, False), (98, 0, True), (98, None, True), (200, 1, False)],
)
def test_a_folder_too_deep_for_windows_is_refused_before_anything_is_made(
    monkeypatch, tmp_path, length, long_paths, refused
):
    pretend_windows(monkeypatch, long_paths)
    monkeypatch.setattr(launch, "ROOT", PureWindowsPath("C:\\".ljust(length, "a")))
    monkeypatch.setattr(launch, "FINISHED", tmp_path / "absent")
    monkeypatch.setattr(launch, "python_works", lambda: False)
    monkeypatch.setattr(launch, "make_environment", lambda: sys.exit("went ahead"))
    refusal = "has 98 characters, and Windows leaves room for only 97"
    with pytest.raises(SystemExit, match=refusal if refused else "went ahead"):
        launch.set_up(set())


def test_the_longest_path_allowed_for_is_the_longest_installed():
    pins = (ROOT / "constraints.txt").read_text(encoding="ascii").split()
    tested = [x for x in distributions() if f"{canonicalize_name(x.name)}=={x.version}" in pins]
    if "jupyterlab" not in {each.name for each in tested}:
        pytest.skip("This is not the tested version of JupyterLab.")
    paths = [
        "/.venv/" + str(file).lstrip("./")
        if file.parts[0] == ".."
        else f"/.venv/Lib/site-packages/{file}"
        for each in tested
        for file in each.files
    ]
    assert max(map(len, paths)) == install_advice.LONGEST_INSTALLED
