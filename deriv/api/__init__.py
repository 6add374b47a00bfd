"""The objects that `import deriv` gives."""
