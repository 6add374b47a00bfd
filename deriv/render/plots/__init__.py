"""Error curves and the plots of dynamics."""
