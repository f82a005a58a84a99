"""The two exact grid routes: SPP and AQSPP."""
