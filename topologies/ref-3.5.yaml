# The reference vehicle, for GDS 3.5.
name: Ref
include: [./gds-3.5.yaml, ./data-products.yaml, ./ref/vehicle.yaml]
