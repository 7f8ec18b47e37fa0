"""From each example's results to the paper's table, as data and as Markdown."""

from collections.abc import Mapping, Sequence
from typing import Any

from ca_model.evaluation.examples import Task
from ca_model.evaluation.run import REAL, Results, Row
from ca_model.evaluation.significance import SIGNIFICANT, letters, paired_tests, rank_sum, spread
from ca_model.evaluation.tables import as_text, markdown_table

FORMAT, VERSION = "ca-host evaluation", 1

Json = dict[str, Any]

_TESTED = {"f1": True, "entropy": False, "groove": True}  # whether higher is better
_ALLOWANCES = {"copies": 0.20, "clashes": 0.02, "doubling": 0.10}  # above real music's share
_TITLES = {
    "f1": "Note F1 (higher is better)",
    "entropy": "Pitch-class entropy difference, in nats (lower is better)",
    "groove": "Groove similarity (higher is better)",
    "nats": "Nats per note (lower is better)",
    "density": "Density error, in doublings (lower is better)",
    **{
        name: f"Guard: {name} (at most {allowance:.2f} above real music)"
        for name, allowance in _ALLOWANCES.items()
    },
}
_LEGEND = (
    "Cells are mean ± standard deviation. Within a row, columns with no letter in common differ "
    f"(Wilcoxon signed-rank test with Holm's correction, p < {SIGNIFICANT}). A star marks a "
    "difference from the same mask on the fewest bars (rank-sum test). (!) marks a broken guard."
)


def summarise(results: Results, settings: Mapping[str, object]) -> Json:
    """The report, ready for JSON. A column lacks the metrics of which it has no value."""
    tasks = []
    for task, columns in results.items():
        summary = {name: _column(rows) for name, rows in columns.items()}
        _mark_guards(summary)
        _mark_lengths(summary, task, results)
        tests = {metric: _compare(summary, columns, metric) for metric in _TESTED}
        tasks.append(
            {
                "name": str(task),
                **task._asdict(),
                "examples": len(columns[REAL]),
                "columns": summary,
                "tests": tests,
            }
        )
    return {"format": FORMAT, "version": VERSION, "settings": dict(settings), "tasks": tasks}


def as_markdown(report: Json) -> str:
    """A table for each metric, with a row for each task."""
    settings = (f"- {name}: {_words(value)}" for name, value in report["settings"].items())
    sections = ["# Evaluation", "\n".join(settings), _LEGEND]
    tasks = report["tasks"]
    for metric, title in _TITLES.items():
        names = [name for name in tasks[0]["columns"] if name != REAL or metric in _ALLOWANCES]
        rows = [
            [
                task["name"],
                str(task["examples"]),
                *(_cell(task["columns"][name].get(metric), metric) for name in names),
            ]
            for task in tasks
        ]
        sections += [
            f"## {title}",
            markdown_table(["task", "examples", *map(as_text, names)], rows),
        ]
    return "\n\n".join(sections) + "\n"


def _words(value: object) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{as_text(name)} {_words(inner)}" for name, inner in value.items())
    return as_text(", ".join(value) or "all" if isinstance(value, list) else str(value))


def _values(rows: Sequence[Row], metric: str) -> list[float]:
    return [row[metric] for row in rows]


def _column(rows: Sequence[Row]) -> Json:
    # Nats are pooled over notes, so that a short example does not count as much as a long one.
    spreads = {
        metric: spread(_values(rows, metric), _values(rows, "notes") if metric == "nats" else None)
        for metric in rows[0]
        if metric != "notes"
    }
    return {metric: found for metric, found in spreads.items() if found}


def _mark_guards(summary: Json) -> None:
    for name, column in summary.items():
        for guard in _ALLOWANCES.keys() & column.keys() if name != REAL else ():
            excess = column[guard]["mean"] - summary[REAL][guard]["mean"]
            column[guard]["held"] = excess <= _ALLOWANCES[guard]


def _mark_lengths(summary: Json, task: Task, results: Results) -> None:
    shortest = min(other for other in results if other.mask == task.mask)
    for name, column in summary.items() if shortest != task else ():
        for metric in _TESTED.keys() & column.keys():
            own, shorter = (_values(results[key][name], metric) for key in (task, shortest))
            if spread(shorter):
                column[metric]["p_against_fewest_bars"] = rank_sum(own, shorter)


def _compare(summary: Json, columns: Mapping[str, Sequence[Row]], metric: str) -> list[Json]:
    """Letter the columns of one row, and list its tests."""
    names = [name for name in summary if metric in summary[name]]
    names.sort(key=lambda name: summary[name][metric]["mean"], reverse=_TESTED[metric])
    tests = paired_tests({name: _values(columns[name], metric) for name in names})
    different = [pair for pair, p in tests.items() if p < SIGNIFICANT]
    for name, marks in letters(names, different).items():
        summary[name][metric]["letters"] = marks
    return [{"columns": list(pair), "p": p} for pair, p in tests.items()]


def _cell(found: Json | None, metric: str) -> str:
    if found is None:
        return "-"
    marks = [
        found.get("letters", ""),
        "*" * (found.get("p_against_fewest_bars", 1) < SIGNIFICANT),
        "(!)" * (not found.get("held", True)),
    ]
    deviation = f" ± {found['deviation']:.3f}" if metric in _TESTED else ""
    return " ".join([f"{found['mean']:.3f}{deviation}", *filter(None, marks)])
