"""Print pip's constraints for the lowest version of each dependency that pyproject.toml allows."""

import re
import sys
import tomllib
from pathlib import Path

for line in tomllib.loads(Path(sys.argv[1]).read_text(encoding="utf-8"))["project"]["dependencies"]:
    name, floor = re.match(r"([\w-]+)>=([\d.]+)", line).groups()
    print(f"{name}=={floor}")
