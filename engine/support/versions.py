"""The versions of installed packages."""


def version_of(package: str) -> str:
    from importlib import metadata  # slow to import, and seldom needed

    return metadata.version(package)
