"""Holding back notices, so that those of a trial are not shown, nor any twice."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from logging.handlers import BufferingHandler


@contextmanager
def notices_held(name: str) -> Iterator[list[logging.LogRecord]]:
    """Those of the logger of this name, and of all below it."""
    logger, handler = logging.getLogger(name), BufferingHandler(capacity=10**9)
    logger.addHandler(handler)
    logger.propagate = False
    try:
        yield handler.buffer
    finally:
        logger.removeHandler(handler)
        logger.propagate = True
