"""Record the fingerprints of the workbook's files, so that an update knows them as released."""

import json

from survteach.bundled import fingerprint
from survteach.cli.copies import RELEASED, originals

if __name__ == "__main__":
    released = json.loads(RELEASED.read_bytes())
    for name, file in originals().items():
        released[name] = list(dict.fromkeys([*released.get(name, []), fingerprint(file)]))
    RELEASED.write_bytes(f"{json.dumps(released, indent=1)}\n".encode())
