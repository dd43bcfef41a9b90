"""What a notebook calls correct is marked correct, and what only looks like an answer is not.

Each exercise is run apart from its lesson, with just the statements that it needs. Those may not
touch a recording, a shared generator or a name that is set twice. So neither the order of the
cells, nor how often they ran, nor the data at hand can change a mark.
"""

import ast
import builtins
import contextlib
import re
import symtable
from collections import Counter

import nbformat
import numpy as np
import pytest

from emglab._core.content import lessons
from emglab.course import check_answer, exercise_data
from emglab.course._answers import TRIALS, look_up
from emglab.course._cells import BEGIN_TESTS, marking, tags
from emglab.course._student import student_version

SEEDS = (0, 1, 2, 3, 4, 5, 90_210, 999_999)


def exercises_of(path):
    """Yield each exercise's name, and the place of its cell."""
    for at, cell in enumerate(nbformat.read(path, as_version=4).cells):
        if cell.cell_type == "code" and marking(cell).get("grade"):
            yield re.search(r'"(\w+\.\w+)"', cell.source)[1], at - 1


def each_exercise(wanted=lambda exercise: True):
    cases = [
        pytest.param(path, name, at, id=f"{path.stem}-{name.partition('.')[2]}")
        for path in lessons()
        for name, at in exercises_of(path)
        if wanted(look_up("_exercises", name))
    ]
    return pytest.mark.parametrize(("path", "name", "at"), cases)


def names_in(source):
    """Return the global names that some code sets or alters, and those that it reads."""
    tables, read = [top := symtable.symtable(source, "cell", "exec")], set()
    for table in tables:
        tables += table.get_children()
        read |= {s.get_name() for s in table.get_symbols() if s.is_global() and s.is_referenced()}
    bound = {s.get_name() for s in top.get_symbols() if s.is_assigned() or s.is_imported()}
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Subscript | ast.Attribute) and isinstance(node.ctx, ast.Store):
            bound |= {re.match(r"\w*", ast.unparse(node))[0]} & read
    return bound, read


def needed_by(path, at):
    """Return the earlier statements that an exercise rests on, having checked that they may be."""
    cells = nbformat.read(path, as_version=4).cells
    own, read = names_in(f"{cells[at].source}\n{cells[at + 1].source}")
    others = [
        (place, code, *names_in(code))
        for place, cell in enumerate(cells)
        if cell.cell_type == "code" and place not in (at, at + 1)
        for code in map(ast.unparse, ast.parse(cell.source).body)
    ]
    settings = Counter(n for _, code, bound, _ in others for n in bound)
    assert not own & settings.keys(), f"Another cell sets {own & settings.keys()} too."
    wanted, needed = read - own - {"seed"}, []
    for place, code, bound, reads in reversed(others):
        if place < at and bound & wanted:
            assert all(settings[n] == 1 for n in bound & wanted), f"{bound} is set twice."
            assert "parameters" not in tags(cells[place]), f"{bound} is a parameter."
            assert not marking(cells[place]), f"{bound} is the answer to another exercise."
            is_import = code.startswith(("import", "from"))
            assert is_import or not re.search("datasets|default_rng|yours_or", code), code
            wanted, needed = (wanted | reads) - bound - {"seed"}, [code, *needed]
    assert wanted <= set(dir(builtins)), f"{wanted} is not set before the exercise."
    return "\n".join(needed)


def attempt(setup, solution, check, seed):
    namespace = {"seed": seed}
    exec(setup, namespace)
    for _ in range(2):  # running a cell again changes nothing
        exec(solution, namespace)
        feedback = eval(check.partition(BEGIN_TESTS)[0].strip(), namespace)
    return feedback


@each_exercise()
def test_the_solution_is_correct_and_the_stub_untried_apart_from_the_lesson(path, name, at):
    solution, check = nbformat.read(path, as_version=4).cells[at : at + 2]
    setup, exercise = needed_by(path, at), look_up("_exercises", name)
    varies = not exercise.wants_function and exercise.inputs(0)
    assert not varies or "seed=seed" in check.source
    for seed in SEEDS if varies else [0]:
        attempt(setup, solution.source, check.source, seed).require()
    stub = next(c for c in student_version(path).cells if marking(c) == marking(solution))
    assert attempt(setup, stub.source, check.source, 0).outcome == "Not tried yet"


@each_exercise(lambda exercise: exercise.wants_function)
def test_constants_ignored_arguments_and_mistakes_fail(path, name, at):
    exercise = look_up("_exercises", name)
    for trial in range(TRIALS):
        constant = exercise.answer(**exercise.inputs(trial)).right
        assert not check_answer(name, lambda *_, constant=constant: constant)
    first = exercise.inputs(0)
    for ignored in first:

        def ignoring(*values, ignored=ignored):
            inputs = dict(zip(first, values, strict=True)) | {ignored: first[ignored]}
            return exercise.answer(**inputs).right

        assert not check_answer(name, ignoring), f"{ignored} does not matter, or does not vary."
    for hint in exercise.answer(**first).mistakes:
        said = check_answer(name, lambda *v, hint=hint: exercise.answer(*v).mistakes[hint])
        assert (said.outcome, said.message) == ("Not yet", hint)


@each_exercise(lambda exercise: not exercise.wants_function)
def test_mistakes_copied_answers_and_the_data_themselves_fail(path, name, at):
    exercise = look_up("_exercises", name)
    answers = {seed: exercise.answer(**exercise.inputs(seed)) for seed in SEEDS}
    for seed, answer in answers.items():
        for hint, value in answer.mistakes.items():
            assert not answer.accepts(value), f"With seed {seed}, this passes: {hint}"
    if exercise.inputs(0):
        assert not all(answer.accepts(answers[0].right) for answer in answers.values())
    for given in vars(exercise_data(name, 0)):
        values = {seed: getattr(exercise_data(name, seed), given) for seed in SEEDS[:4]}
        assert not all(answers[seed].accepts(value) for seed, value in values.items()), given


@each_exercise(lambda exercise: not exercise.wants_function)
def test_a_processors_last_digits_change_no_mark(path, name, at):
    exercise = look_up("_exercises", name)
    for seed in SEEDS[:4]:
        inputs, rng = exercise.inputs(seed), np.random.default_rng(seed)
        right = exercise.answer(**inputs).right
        for key, value in inputs.items():
            with contextlib.suppress(AttributeError):
                if value.ndim and value.dtype.kind == "f":
                    inputs[key] = value * (1 + 1e-10 * rng.normal(size=value.shape))
        assert exercise.answer(**inputs).accepts(right)


@pytest.mark.parametrize("path", lessons(), ids=lambda path: path.stem)
def test_an_exercise_of_substance_draws_a_plot(path):
    cells = nbformat.read(path, as_version=4).cells
    code = "\n".join(cell.source for cell in cells if cell.cell_type == "code")
    used = re.findall(r'yours_or_ours\(\s*"([\w.]+)"', code)
    solutions = [cells[at].source for name, at in exercises_of(path) if name in used]
    bodies = [re.search("BEGIN SOLUTION\n(.*)### END", text, re.S)[1] for text in solutions]
    assert max((len(body.strip().splitlines()) for body in bodies), default=0) >= 3
