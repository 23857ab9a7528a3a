"""The two catalogues side by side: reference standards and dissolution products."""

from qspec.dissolution.catalogue import PRODUCTS, load_product, product_names
from qspec.dissolution.model import Product
from qspec.files import PathLike, shipped
from qspec.readers.documents import read_toml
from qspec.standards.catalogue import load_standard, locate, standard_names
from qspec.standards.model import Standard

_PRODUCT_KEYS = Product.model_fields.keys() - Standard.model_fields.keys()


def load_monograph(name: PathLike) -> Standard | Product:
    """The standard or product with this name, or in this TOML file."""
    path = locate(name, (shipped("reference_standards"), PRODUCTS), "standard or product")
    return load_product(path) if _PRODUCT_KEYS & read_toml(path).keys() else load_standard(path)


def all_standards() -> list[Standard]:
    return [load_standard(name) for name in standard_names()]


def all_products() -> list[Product]:
    return [load_product(name) for name in product_names()]
