"""Downloading a catalog treebank into the cache."""

import logging
import time
from collections.abc import Callable
from urllib.parse import quote

import pooch
import requests

from workbench.problems import UsageError, WorkbenchError, listed, notice
from workbench.trees.catalog import Entry, RemoteFile

RETRY_PAUSES = (0.2, 1.0)  # seconds before the second and third tries
_TIMEOUT = 30


def fetch(
    entry: Entry, split: str | None, mirror: str | None, progress: Callable[[str, float], None]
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


def _download(entry: Entry, file: RemoteFile, url: str) -> str | None:
    """Why the file could not be had, if so. pooch moves it into place only if its sum is right."""
    target, downloader = entry.local_path(file), pooch.HTTPDownloader(timeout=_TIMEOUT)
    for pause in (*RETRY_PAUSES, None):
        try:
            pooch.retrieve(
                url, f"sha256:{file.sha256}", target.name, target.parent, None, downloader
            )
        except requests.HTTPError as error:
            status = 0 if error.response is None else error.response.status_code
            cause = f"the server answered {status}"
            if status < 500 and status not in (408, 429):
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
