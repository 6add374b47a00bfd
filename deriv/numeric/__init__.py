"""Values to 50 digits, domains, seeded points and roots. Nothing here is certified."""
