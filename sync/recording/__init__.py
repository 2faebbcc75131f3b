"""Record a device's text lines from a serial port into a log."""

from .ports import Port, serial_ports
from .recorder import Labeller, Status, record, rejected_path
