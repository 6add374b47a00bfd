"""Is a equal to b on a domain?"""
