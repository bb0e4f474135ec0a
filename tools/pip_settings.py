"""The user's settings for pip, in uv's terms. A university's index or proxy is often set there."""

import ast
import re
from collections.abc import Mapping

# Variables rather than options, because an address may hold a password and options are logged.
VARIABLES = {
    "index-url": ["UV_DEFAULT_INDEX"],
    "extra-index-url": ["UV_INDEX"],
    "trusted-host": ["UV_INSECURE_HOST"],
    "proxy": ["HTTP_PROXY", "HTTPS_PROXY", "http_proxy", "https_proxy"],
    "cert": ["SSL_CERT_FILE"],
    "client-cert": ["SSL_CLIENT_CERT"],
    "timeout": ["UV_HTTP_TIMEOUT"],
    "default-timeout": ["UV_HTTP_TIMEOUT"],
    "retries": ["UV_HTTP_RETRIES"],
}
# These make no difference to what is installed in an environment, or to where it comes from.
HARMLESS = re.compile(
    "break-system-packages|cache-dir|config-file|disable-pip-version-check|exists-action|index|"
    "no-color|no-input|no-warn-.*|prefer-binary|progress-bar|quiet|require-virtualenv|"
    "root-user-action|user|verbose"
)


def for_uv(listing: str, environ: Mapping[str, str]) -> tuple[list[str], dict[str, str]] | None:
    """Options and variables for uv, from ``pip config list``. None if only pip would obey it."""
    # As pip does: the best version from any index, and the certificates that the system trusts.
    options, variables = ["--index-strategy=unsafe-best-match"], {"UV_SYSTEM_CERTS": "1"}
    if bundle := environ.get("REQUESTS_CA_BUNDLE") or environ.get("CURL_CA_BUNDLE"):
        variables["SSL_CERT_FILE"] = bundle
    for name, value in in_force(listing).items():
        if name in VARIABLES:
            variables |= dict.fromkeys(VARIABLES[name], value.replace("\n", " ").strip())
        elif name == "find-links":
            variables["UV_FIND_LINKS"] = ",".join(value.split())
        elif name == "constraint":
            options += [f"--constraint={file}" for file in value.split()]
        elif name == "no-cache-dir":  # Pip takes even "false" to mean no cache.
            options.append("--no-cache")
        elif name == "no-index":
            options += ["--no-index"] * (value.lower() in ("1", "on", "t", "true", "y", "yes"))
        elif not HARMLESS.fullmatch(name):
            return None
    return options, variables


def in_force(listing: str) -> dict[str, str]:
    """The settings that ``pip install`` would use. Each section overrides those before it."""
    return {
        name: text
        for section in ("global", "install", ":env:")
        for name, value in re.findall(rf"^{section}\.([\w-]+)=(.*)$", listing, re.MULTILINE)
        if (text := ast.literal_eval(value))
    }
