import numpy as np
import pypdfium2


def pdf_text(path):
    with pypdfium2.PdfDocument(path) as document:
        return " ".join(" ".join(page.get_textpage().get_text_range().split()) for page in document)


def pdf_pictures(path, dots_per_cm=100):
    """For each page, its text and its pixels."""
    with pypdfium2.PdfDocument(path) as document:
        scale = dots_per_cm * 2.54 / 72
        return [
            (page.get_textpage().get_text_range(), np.array(page.render(scale).to_pil().convert("RGB"), int))
            for page in document
        ]
