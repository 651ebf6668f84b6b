# SPDX-License-Identifier: GPL-3.0-or-later
"""The two kinds of ValueError that callers need to tell from a plain impossible setting."""


class BadFileError(ValueError):
    """A file's content cannot be used. The command line exits with 1, not 2."""


class UnusedSettingError(ValueError):
    """A setting that would have no effect on the chosen link."""

    def __init__(self, setting: str, reason: str) -> None:
        super().__init__(setting, reason)
        self.setting = setting
        self.reason = reason

    def __str__(self) -> str:
        return f"{self.setting.rstrip('_')} does not apply: {self.reason}"
