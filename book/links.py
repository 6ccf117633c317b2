"""Links to the repository, Binder and Colab, for a book that a GitHub workflow builds."""

from collections.abc import Mapping
from typing import Any


def repository(environment: Mapping[str, str]) -> tuple[str, str] | None:
    """The address and branch of the repository whose workflow is running, if one is."""
    names = "GITHUB_SERVER_URL", "GITHUB_REPOSITORY", "GITHUB_REF_NAME"
    server, name, branch = (environment.get(name) for name in names)
    return (f"{server or 'https://github.com'}/{name}", branch or "main") if name else None


def settings(url: str, branch: str) -> dict[str, Any]:
    """What ``_config.yml`` gains."""
    return {
        "repository": {"url": url, "branch": branch},
        "html": {"use_repository_button": True},
        "launch_buttons": {
            "notebook_interface": "jupyterlab",
            "binderhub_url": "https://mybinder.org",
            "colab_url": "https://colab.research.google.com",
        },
    }
