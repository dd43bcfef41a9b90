"""The course's machinery: instant checks of exercises, and the students' copies of the lessons."""

from emglab.course._feedback import Feedback, check_answer, exercise_data, yours_or_ours

__all__ = ["Feedback", "check_answer", "exercise_data", "yours_or_ours"]
