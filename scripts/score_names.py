"""How often the name resolver finds the right family of instruments.

Usage: python scripts/score_names.py NAMES.tsv [--rows odd|even] [--misses]

The table has a heading, then a name and a General MIDI program (128 for drums) on each row.
"""

import click

from ca_host import Host, Track, read_text


@click.command()
@click.argument("table", type=click.Path(exists=True, dir_okay=False))
@click.option("--rows", type=click.Choice(["odd", "even"]), help="Use half of the rows.")
@click.option("--misses", is_flag=True, help="List the names whose family is wrong.")
def main(table: str, rows: str | None, misses: bool) -> None:
    lines = read_text(table).splitlines()[1:]
    lines = lines[rows == "even" :: 2] if rows else lines
    host = Host()
    exact = family = 0
    for name, wanted, *_ in (line.split("\t") for line in lines):
        found = host.instrument(Track(name))
        exact += found.program == int(wanted)
        if found.program // 8 == int(wanted) // 8:
            family += 1
        elif misses:
            click.echo(f"{name}\t{wanted}\t{found.program}\t{found.reason}")
    count = len(lines)
    click.echo(f"{count} names: family {family / count:.1%}, program {exact / count:.1%}")


if __name__ == "__main__":
    main()
