"""Input files on the web and on object storage: listing them, downloading them, and remembering what was fetched."""

__all__: list[str] = []
