"""A published run's inputs and tables are sent to Prefect as assets, and as a diagram of their lineage.

Prefect Cloud draws its graph of assets from these events. The open-source server keeps the events but has no such
graph, so the same lineage is also sent as an artifact with a Mermaid diagram, which its UI draws.
"""

import hashlib
import logging
import re
from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from prefect.artifacts import create_markdown_artifact
from prefect.events import emit_event
from prefect.runtime import flow_run

from searoom.inputs.remote import is_address
from searoom.messages.findings import counted
from searoom.store.manifest import Input, Manifest
from searoom.store.results import REPORT, folder_name
from searoom.store.tables import table_path

__all__: list[str] = []

MOST_FILES_OF_A_KEY = 10
"""If a key of the study names more files, they are one asset together."""
MOST_UPSTREAM = 80
"""An event may have 100 related resources, and Prefect adds some of its own. The others go in a further event."""
_MOST_KEY_CHARACTERS = 400
_NOT_IN_A_KEY = re.compile(r"""[\s\x00#?&%"'<>\[\]{}|\\^`]""")


@dataclass(frozen=True)
class Node:
    """An asset: an input, a table or the report."""

    key: str
    name: str
    description: str
    is_input: bool = False
    upstream: list[str] = field(default_factory=list)
    """The keys of the assets from which this asset was made directly."""
    metadata: dict[str, Any] = field(default_factory=dict)


def show_lineage(manifest: Manifest, study_folder: Path) -> None:
    """Send a run's lineage to the Prefect server. A failure is only logged, since the run is in place already."""
    if not flow_run.id:  # Outside a flow there is no server, and Prefect would start one.
        return
    try:
        nodes = lineage_of(manifest, study_folder)
        for node in nodes:
            _emit(node)
        key = "-".join(["searoom-lineage", *re.findall("[a-z0-9]+", folder_name(manifest.study).lower())])
        create_markdown_artifact(diagram(nodes), key=key, description="Lineage of the run's tables")
    except Exception:
        logging.getLogger("searoom").warning("The lineage did not reach the Prefect server.", exc_info=True)


def lineage_of(manifest: Manifest, study_folder: Path) -> list[Node]:
    """Return a run's inputs, its tables and its report as assets."""
    base = f"searoom://{folder_name(manifest.study)}"
    inputs = _input_nodes(manifest.inputs, base, study_folder)
    outputs = {output.path: output for output in manifest.outputs}
    nodes = list({node.key: node for node in inputs.values()}.values())
    for path, output in outputs.items():
        name = Path(path).stem
        if path not in (table_path(name), REPORT):
            continue
        tables = [table for table in output.tables if table != name and table_path(table) in outputs]
        # The manifest lists every file that a table rests on. Those that came through another table are left out.
        inherited = {file for table in tables for file in outputs[table_path(table)].inputs}
        upstream = [inputs[file].key for file in output.inputs if file in inputs and file not in inherited]
        upstream = [*dict.fromkeys(upstream), *(_key(f"{base}/{table}") for table in tables)]
        metadata = {"run": manifest.run, "sha256": output.sha256, "rows": output.rows}
        description = f"Made by the stage {output.stage}"
        nodes.append(Node(_key(f"{base}/{name}"), name, description, upstream=upstream, metadata=metadata))
    return nodes


def _input_nodes(files: list[Input], base: str, study_folder: Path) -> dict[str, Node]:
    """Return the asset of each input, by the input's name.

    A file's key is its address or its path, so a flow of the user's that writes the file can name the same asset.
    """
    by_key, nodes = defaultdict(list), dict[str, Node]()
    for file in files:
        by_key[file.key].append(file)
    for key, own in by_key.items():
        if len(own) > MOST_FILES_OF_A_KEY:
            together = Node(_key(f"{base}/inputs/{key}"), key, counted(len(own), "file"), is_input=True)
            nodes |= dict.fromkeys((file.name for file in own), together)
            continue
        for file in own:
            place = file.name if is_address(file.name) else f"file://{(study_folder / file.name).resolve().as_posix()}"
            nodes[file.name] = Node(_key(place), file.name, f"SHA-256 {file.sha256}", is_input=True)
    return nodes


def _key(address: str) -> str:
    """Return an address as a key that Prefect allows. A key that had to be changed gets a hash, to stay distinct."""
    key = _NOT_IN_A_KEY.sub("_", address)[:_MOST_KEY_CHARACTERS]
    return key if key == address else f"{key}-{hashlib.sha256(address.encode()).hexdigest()[:8]}"


def _emit(node: Node) -> None:
    """Queue the event that Prefect's `@materialize` sends for an asset. A task for each table would be much slower."""
    resource = {
        "prefect.resource.id": node.key,
        "prefect.resource.name": node.name,
        "prefect.asset.description": node.description,
    }
    if node.is_input:
        emit_event("prefect.asset.referenced", resource)
        return
    made_by = {"prefect.resource.id": "searoom", "prefect.resource.role": "asset-materialized-by"}
    for start in range(0, max(len(node.upstream), 1), MOST_UPSTREAM):
        keys = node.upstream[start : start + MOST_UPSTREAM]
        related = [*({"prefect.resource.id": key, "prefect.resource.role": "asset"} for key in keys), made_by]
        emit_event("prefect.asset.materialization.succeeded", resource, related=related, payload=node.metadata)


def diagram(nodes: list[Node]) -> str:
    """Return Markdown with a Mermaid diagram of the inputs and tables. The report rests on all, and is left out."""
    shown = [node for node in nodes if node.is_input or node.name != Path(REPORT).stem]
    ids = {node.key: f"n{number}" for number, node in enumerate(shown)}
    lines = ["flowchart LR"]
    for node in shown:
        label = re.sub(r"[^\w ./-]", lambda found: f"#{ord(found[0])};", node.name[-60:])
        lines.append(f'{ids[node.key]}[("{label}")]' if node.is_input else f'{ids[node.key]}["{label}"]')
    lines += [f"{ids[key]} --> {ids[node.key]}" for node in shown for key in node.upstream]
    return "\n".join(["```mermaid", *lines, "```"])
