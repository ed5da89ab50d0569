"""What `theory` defines, computed fast. Each part is tested against its plain version there."""
