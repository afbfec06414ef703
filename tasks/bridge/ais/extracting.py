"""Making the extract of one AIS file for one bridge, or finding the extract that was made before."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from searoom.inputs.file import NOT_HASHED, InputFile, RemoteFile
from searoom.inputs.limits import MOST_DOWNLOAD_BYTES
from searoom.messages.findings import Finding, StudyError
from searoom.models.tracks.fixes import Rules
from searoom.readers.ais.extract import ExtractSettings, extract, read_summary
from searoom.store.bulk import known_extract, require_unchanged, store_extract, with_hash
from searoom.store.hashing import HeldFile, code_digest, digest_of
from searoom.store.remote.downloads import Downloads
from searoom.store.results import Results
from searoom.studies.base import TableSettings
from searoom.studies.bridge import BridgeStudy
from searoom.studies.bridge.ais import RULE_KEYS
from searoom.units import KNOT


def extract_settings_of(study: BridgeStudy) -> ExtractSettings:
    """Return the settings that an extract depends on. A change of any other setting needs no new reading."""
    traffic, line = study.traffic, study.bridge.line
    assert line
    gap, top_speed, least_speed, clear_distance = (getattr(traffic, key) for key in RULE_KEYS)
    rules = Rules(60 * gap, KNOT * top_speed, KNOT * least_speed, clear_distance)
    table = TableSettings(**{key: getattr(traffic, key) for key in TableSettings.model_fields})
    return ExtractSettings(line, rules, table, traffic.time_zone, traffic.keep_tracks_m)


class Extracting:
    """The maker of one bridge's extracts, which it keeps in a results folder."""

    def __init__(self, settings: ExtractSettings, results: Results) -> None:
        self._settings, self._results = settings, results
        code = code_digest("searoom/readers/", "searoom/models/tracks/")
        self._basis = [repr(settings.line), repr(settings.rules), settings.table.model_dump(), settings.time_zone, code]
        self._basis.append(repr(settings.track_reach))

    def _recipe(self, file: InputFile) -> str:
        """Return the key under which a file's extract is remembered."""
        return digest_of([file.sha256, self._basis])

    def looked_up(self, file: InputFile) -> InputFile:
        """Return a file with its stored extract, if it has one. The file itself is not read."""
        if file.extract or file.sha256 == NOT_HASHED:
            return file
        return replace(file, extract=known_extract(self._results, self._recipe(file)))

    def ingested(self, file: InputFile, others: Sequence["Extracting"] = ()) -> InputFile | Finding:
        """Return a file with its hash and its extract, or the reason why it has none.

        A remote file is on the disk only during this call, so its extracts for the `others` are made too.
        """
        if file.remote:
            return self._fetched(file, file.remote, others)
        try:
            held = HeldFile()
            file = self.looked_up(with_hash(file, self._results, held))
            if file.extract:
                return file
            content = extract(file.path, self._settings, held.content)
            require_unchanged(file)
        except StudyError as error:
            return error.findings[0]
        return replace(file, extract=store_extract(self._results, self._recipe(file), content))

    def _fetched(self, file: InputFile, remote: RemoteFile, others: Sequence["Extracting"]) -> InputFile:
        """Return a remote file with its hash and its extract. It is downloaded unless another run has just done so."""
        downloads = Downloads(self._results)
        with downloads.alone_with(remote):
            if fetched := downloads.current(remote):
                file = self.looked_up(replace(file, sha256=fetched.sha256, size=fetched.size))
                if file.extract:
                    return file
            with downloads.downloaded(remote, MOST_DOWNLOAD_BYTES) as (path, fetched):
                file = replace(file, sha256=fetched.sha256, size=fetched.size)
                own, *_ = [each._extract_of_download(file, path) for each in (self, *others)]
                summary, _ = read_summary(self._results.stored_input(own))
                downloads.remember(remote, replace(fetched, is_faulty=bool(summary.fault)))
        return replace(file, extract=own)

    def _extract_of_download(self, file: InputFile, path: Path) -> str:
        """Return the hash of the extract of a file that has been downloaded to a path."""
        known = self.looked_up(file).extract
        return known or store_extract(self._results, self._recipe(file), extract(path, self._settings))
