"""Small notebooks for testing the commands."""

import nbformat
from nbformat import v4

WIDGET_VIEW = "application/vnd.jupyter.widget-view+json"
PNG = "iVBORw0KGgo="  # only the signature


def text(source, *tags):
    return v4.new_markdown_cell(source, metadata={"tags": list(tags)})


def code(source, *tags, outputs=()):
    metadata = {"tags": list(tags)}
    return v4.new_code_cell(source, metadata=metadata, outputs=list(outputs), execution_count=1)


def printed(words):
    return v4.new_output("stream", text=words)


def widget():
    data = {WIDGET_VIEW: {"model_id": "abc"}, "text/plain": "FileUpload()"}
    return v4.new_output("display_data", data)


def explorer(alt="Curves"):
    data = {WIDGET_VIEW: {"model_id": "abc"}, "image/png": PNG, "text/plain": "Explorer"}
    metadata = {"epilib": {"explorer": True}, "image/png": {"alt": alt, "width": 640}}
    return v4.new_output("display_data", data, metadata=metadata)


def notebook(*cells, **metadata):
    return v4.new_notebook(cells=list(cells), metadata=metadata)


def write(path, *cells, **metadata):
    path.parent.mkdir(parents=True, exist_ok=True)
    nbformat.write(notebook(*cells, **metadata), path)
    return path


def snapshot(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}
