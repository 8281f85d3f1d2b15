"""Errors meant for people. Each message names the cause and the cure."""


class TrieegError(Exception):
    """Base of every error that trieeg raises on purpose."""

    exit_status = 2


class InputError(TrieegError):
    """A file, an option or a stream cannot be used as given."""


class NoResultError(TrieegError):
    """The request was sound, but nothing came of it: no device, or too little signal."""

    exit_status = 3
