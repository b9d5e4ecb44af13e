# The reference vehicle, for GDS 4.1.
name: Ref
include: [./gds.yaml, ./data-products.yaml, ./ref/vehicle.yaml]
