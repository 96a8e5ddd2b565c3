"""How much is tested. The default fits CI; WAYFRONT_EFFORT=N tries N times as many random cases."""

import os

EFFORT = int(os.environ.get("WAYFRONT_EFFORT", "1"))
THOROUGH = EFFORT > 1  # adds the combinations that are slowest to compile or prepare
