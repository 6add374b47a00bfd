"""Natural modes and simulated motion of models. All numbers inside are in coherent units."""
