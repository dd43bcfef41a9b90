"""The exercises, a module per lesson. docs/writing-lessons.md says how to write one."""
