// Compiles each folder within a folder, with Pyodide's Python, and prints that Python's tag.
import { join } from "node:path";
import { pathToFileURL } from "node:url";

const [distribution, root] = process.argv.slice(2);
const { loadPyodide } = await import(pathToFileURL(join(distribution, "pyodide.mjs")));
const pyodide = await loadPyodide();
pyodide.mountNodeFS("/sources", root);
pyodide.runPython(`
import compileall, pathlib, py_compile, sys

unchecked = py_compile.PycInvalidationMode.UNCHECKED_HASH
for folder in pathlib.Path("/sources").iterdir():
    compileall.compile_dir(folder, ddir="", legacy=True, quiet=2, invalidation_mode=unchecked)
print(sys.implementation.cache_tag)
`);
