"""A stand-in solver of order k + 1 that notes each call. Files in its folder make it misbehave."""
import os
import signal
import sys
import time
from pathlib import Path

cells, k = int(sys.argv[1]), int(sys.argv[2])
with open("calls", "a") as calls:
    print(cells, k, file=calls)
if cells == 16 and k == 2:
    if Path("signal").exists():
        os.kill(os.getppid(), getattr(signal, Path("signal").read_text()))
        time.sleep(1)
        sys.exit(1)
    if Path("crash").exists():
        sys.exit("the matrix is singular")
    if Path("hang").exists():
        print("still thinking", flush=True)
        time.sleep(100)
    if Path("mute").exists():
        print("nothing to report")
        sys.exit()
print(f"cells = {cells}\nl2 = {cells ** -(k + 1)}")
