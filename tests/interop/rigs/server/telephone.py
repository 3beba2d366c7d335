"""The line rig, with a server's modem at one end. Needs what ../line/call needs."""
import os
import subprocess

from office import RIGS, eventually, run

MODEM = os.path.abspath("modem")


def line(*far_end, speed=10):
    """Plugs the modem into a new line, which lasts for its calls."""
    if os.path.lexists(MODEM):
        os.remove(MODEM)
    log = open("line.log", "a")
    command = [os.environ["FAXLINE"], "--pty", MODEM, *map(str, far_end), "--speed", str(speed)]
    process = subprocess.Popen(command, stdout=log, stderr=log)
    eventually(lambda: os.path.exists(MODEM), "the line")
    return process


def assert_same(sent, *received):
    run(RIGS / "line/samepage", sent, *received)
