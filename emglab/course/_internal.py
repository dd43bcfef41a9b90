"""What other parts of emglab use from this one. None of it is public."""

from emglab.course._assignments import make_assignments
from emglab.course._grades import grade
from emglab.course._student import copy_course, student_version

__all__ = ["copy_course", "grade", "make_assignments", "student_version"]
