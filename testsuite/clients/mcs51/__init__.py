"""The parts of mcs51_peer.py."""
