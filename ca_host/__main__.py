"""`python -m ca_host` is the `ca-host` command."""

from ca_host.cli import main

if __name__ == "__main__":
    main(prog_name="ca-host")
