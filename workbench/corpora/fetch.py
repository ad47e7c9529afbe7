"""Downloading a catalog treebank into the cache."""

import logging
import math
import time
from collections.abc import Callable
from email.utils import parsedate_to_datetime
from urllib.parse import quote

import pooch
import requests

from workbench.corpora.catalog import CatalogEntry, RemoteFile
from workbench.problems import UsageError, WorkbenchError, counted, listed, notice

RETRY_PAUSES = (0.2, 1.0)  # seconds before the second and third tries
_TIMEOUT = 30
_TOO_MANY_REQUESTS = 429


def fetch(
    entry: CatalogEntry,
    split: str | None,
    mirror: str | None,
    progress: Callable[[str, float], None],
) -> int:
    """Download the files that are missing or altered, and give their number."""
    source = (mirror or entry.source).rstrip("/")
    if not source.startswith(("http://", "https://")):
        raise UsageError(f"--mirror takes an http:// or https:// address, not '{mirror}'")
    pooch.get_logger().setLevel(logging.ERROR)
    wanted = [file for file in entry.of_split(split) if not entry.is_fetched(file)]
    failed = []
    for done, file in enumerate(wanted):
        progress(file.path, done / len(wanted))
        if cause := _download(entry, file, f"{source}/{quote(file.path)}"):
            notice(f"{file.path}: {cause}")
            failed.append(file.path)
    if failed:
        raise WorkbenchError(
            f"could not fetch {len(failed)} of {len(wanted)} files: {listed(failed, 2)}. "
            "The others are kept; run the command again to get the rest"
        )
    return len(wanted)


def _download(entry: CatalogEntry, file: RemoteFile, url: str) -> str | None:
    """Why the file could not be had, if so. pooch moves it into place only if its sum is right."""
    target = entry.local_path(file)
    downloader = pooch.HTTPDownloader(timeout=_TIMEOUT)
    for pause in (*RETRY_PAUSES, None):
        try:
            pooch.retrieve(
                url, f"sha256:{file.sha256}", target.name, target.parent, None, downloader
            )
        except requests.HTTPError as error:
            status = 0 if error.response is None else error.response.status_code
            cause = f"the server answered {status}"
            wait = None if error.response is None else error.response.headers.get("Retry-After")
            if status == _TOO_MANY_REQUESTS or wait:
                raise WorkbenchError(
                    f"{url}: {cause}, and wants no more requests for now. Wait {_duration(wait)}, "
                    "and run the command again; the files fetched so far are kept"
                ) from error
            if status < 500 and status != 408:
                break
        except (
            requests.ConnectionError,
            requests.Timeout,
            requests.exceptions.InvalidURL,
        ) as error:
            if pause is None:
                raise WorkbenchError(
                    f"cannot reach {url}; check the network, or name a copy with --mirror"
                ) from error
        except requests.RequestException:
            cause = "the download was cut short"
        except ValueError:
            cause = "the SHA-256 checksum is wrong: the file is cut short or altered"
        else:
            return None
        time.sleep(pause or 0)
    return cause


def _duration(retry_after: str | None) -> str:
    """A Retry-After header in words. It is a number of seconds or a date (RFC 9110)."""
    text = (retry_after or "").strip()
    try:
        if text.isdecimal():
            seconds = int(text)
        else:
            seconds = math.ceil(parsedate_to_datetime(text).timestamp() - time.time())
    except (ValueError, OverflowError):
        return "a few minutes"
    in_seconds = counted(max(seconds, 1), "second")
    if seconds < 120:
        return in_seconds
    return f"{counted(-(-seconds // 60), 'minute')} ({in_seconds})"
