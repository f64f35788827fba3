# Made by `make generate` from the catalog. Do not edit.
name: napari-morphology
display_name: Morphology
categories:
- Image Processing
- Measurement
- Segmentation
contributions:
  commands:
  - id: napari-morphology.morphology
    title: Morphology
    python_name: napari_morphology.plugin.widgets:tool_morphology
  - id: napari-morphology.large_images
    title: Large images
    python_name: napari_morphology.plugin.widgets:tool_large_images
  - id: napari-morphology.recipe
    title: Recipe
    python_name: napari_morphology.plugin.widgets:tool_recipe
  - id: napari-morphology.batch
    title: Batch
    python_name: napari_morphology.plugin.widgets:tool_batch
  - id: napari-morphology.study
    title: Study
    python_name: napari_morphology.plugin.widgets:tool_study
  - id: napari-morphology.erosion
    title: Erosion
    python_name: napari_morphology.plugin.widgets:erosion
  - id: napari-morphology.dilation
    title: Dilation
    python_name: napari_morphology.plugin.widgets:dilation
  - id: napari-morphology.opening
    title: Opening
    python_name: napari_morphology.plugin.widgets:opening
  - id: napari-morphology.closing
    title: Closing
    python_name: napari_morphology.plugin.widgets:closing
  - id: napari-morphology.subtract_background
    title: Subtract background
    python_name: napari_morphology.plugin.widgets:subtract_background
  - id: napari-morphology.white_tophat
    title: White top-hat
    python_name: napari_morphology.plugin.widgets:white_tophat
  - id: napari-morphology.black_tophat
    title: Black top-hat
    python_name: napari_morphology.plugin.widgets:black_tophat
  - id: napari-morphology.morphological_gradient
    title: Morphological gradient
    python_name: napari_morphology.plugin.widgets:morphological_gradient
  - id: napari-morphology.morphological_laplacian
    title: Morphological Laplacian
    python_name: napari_morphology.plugin.widgets:morphological_laplacian
  - id: napari-morphology.boundary
    title: Boundary
    python_name: napari_morphology.plugin.widgets:boundary
  - id: napari-morphology.alternating_filter
    title: Alternating filter
    python_name: napari_morphology.plugin.widgets:alternating_filter
  - id: napari-morphology.alternating_sequential_filter
    title: Alternating sequential filter
    python_name: napari_morphology.plugin.widgets:alternating_sequential_filter
  - id: napari-morphology.toggle_contrast
    title: Toggle contrast
    python_name: napari_morphology.plugin.widgets:toggle_contrast
  - id: napari-morphology.conditional_erosion
    title: Conditional erosion
    python_name: napari_morphology.plugin.widgets:conditional_erosion
  - id: napari-morphology.conditional_dilation
    title: Conditional dilation
    python_name: napari_morphology.plugin.widgets:conditional_dilation
  - id: napari-morphology.conditional_toggle
    title: Conditional toggle
    python_name: napari_morphology.plugin.widgets:conditional_toggle
  - id: napari-morphology.geodesic_dilation
    title: Geodesic dilation
    python_name: napari_morphology.plugin.widgets:geodesic_dilation
  - id: napari-morphology.geodesic_erosion
    title: Geodesic erosion
    python_name: napari_morphology.plugin.widgets:geodesic_erosion
  - id: napari-morphology.geodesic_opening
    title: Geodesic opening
    python_name: napari_morphology.plugin.widgets:geodesic_opening
  - id: napari-morphology.geodesic_closing
    title: Geodesic closing
    python_name: napari_morphology.plugin.widgets:geodesic_closing
  - id: napari-morphology.fill_holes
    title: Fill holes
    python_name: napari_morphology.plugin.widgets:fill_holes
  - id: napari-morphology.clear_border
    title: Clear border
    python_name: napari_morphology.plugin.widgets:clear_border
  - id: napari-morphology.fill_from_points
    title: Fill from points
    python_name: napari_morphology.plugin.widgets:fill_from_points
  - id: napari-morphology.reconstruction
    title: Reconstruction
    python_name: napari_morphology.plugin.widgets:reconstruction
  - id: napari-morphology.opening_by_reconstruction
    title: Opening by reconstruction
    python_name: napari_morphology.plugin.widgets:opening_by_reconstruction
  - id: napari-morphology.closing_by_reconstruction
    title: Closing by reconstruction
    python_name: napari_morphology.plugin.widgets:closing_by_reconstruction
  - id: napari-morphology.area_opening
    title: Area opening
    python_name: napari_morphology.plugin.widgets:area_opening
  - id: napari-morphology.area_closing
    title: Area closing
    python_name: napari_morphology.plugin.widgets:area_closing
  - id: napari-morphology.diameter_opening
    title: Diameter opening
    python_name: napari_morphology.plugin.widgets:diameter_opening
  - id: napari-morphology.diameter_closing
    title: Diameter closing
    python_name: napari_morphology.plugin.widgets:diameter_closing
  - id: napari-morphology.path_opening
    title: Path opening
    python_name: napari_morphology.plugin.widgets:path_opening
  - id: napari-morphology.path_closing
    title: Path closing
    python_name: napari_morphology.plugin.widgets:path_closing
  - id: napari-morphology.directional_opening
    title: Directional opening
    python_name: napari_morphology.plugin.widgets:directional_opening
  - id: napari-morphology.directional_closing
    title: Directional closing
    python_name: napari_morphology.plugin.widgets:directional_closing
  - id: napari-morphology.label
    title: Label objects
    python_name: napari_morphology.plugin.widgets:label
  - id: napari-morphology.distance_transform
    title: Distance transform
    python_name: napari_morphology.plugin.widgets:distance_transform
  - id: napari-morphology.geodesic_distance
    title: Geodesic distance
    python_name: napari_morphology.plugin.widgets:geodesic_distance
  - id: napari-morphology.regional_maxima
    title: Regional maxima
    python_name: napari_morphology.plugin.widgets:regional_maxima
  - id: napari-morphology.regional_minima
    title: Regional minima
    python_name: napari_morphology.plugin.widgets:regional_minima
  - id: napari-morphology.h_maxima
    title: h-maxima
    python_name: napari_morphology.plugin.widgets:h_maxima
  - id: napari-morphology.h_minima
    title: h-minima
    python_name: napari_morphology.plugin.widgets:h_minima
  - id: napari-morphology.impose_minima
    title: Impose minima
    python_name: napari_morphology.plugin.widgets:impose_minima
  - id: napari-morphology.watershed
    title: Watershed
    python_name: napari_morphology.plugin.widgets:watershed
  - id: napari-morphology.split_objects
    title: Split touching objects
    python_name: napari_morphology.plugin.widgets:split_objects
  - id: napari-morphology.similarity_hit_or_miss
    title: Similarity hit-or-miss
    python_name: napari_morphology.plugin.widgets:similarity_hit_or_miss
  - id: napari-morphology.template_similarity
    title: Template similarity
    python_name: napari_morphology.plugin.widgets:template_similarity
  - id: napari-morphology.find_template
    title: Find template
    python_name: napari_morphology.plugin.widgets:find_template
  - id: napari-morphology.hit_or_miss
    title: Hit-or-miss
    python_name: napari_morphology.plugin.widgets:hit_or_miss
  - id: napari-morphology.gray_hit_or_miss
    title: Gray hit-or-miss
    python_name: napari_morphology.plugin.widgets:gray_hit_or_miss
  - id: napari-morphology.convex_hull
    title: Convex hull
    python_name: napari_morphology.plugin.widgets:convex_hull
  - id: napari-morphology.morphological_skeleton
    title: Morphological skeleton
    python_name: napari_morphology.plugin.widgets:morphological_skeleton
  - id: napari-morphology.skeleton_subsets
    title: Skeleton subsets
    python_name: napari_morphology.plugin.widgets:skeleton_subsets
  - id: napari-morphology.skeleton_reconstruction
    title: Rebuild from skeleton
    python_name: napari_morphology.plugin.widgets:skeleton_reconstruction
  - id: napari-morphology.skeletonize
    title: Skeletonize
    python_name: napari_morphology.plugin.widgets:skeletonize
  - id: napari-morphology.prune
    title: Prune
    python_name: napari_morphology.plugin.widgets:prune
  - id: napari-morphology.thinning
    title: Thinning
    python_name: napari_morphology.plugin.widgets:thinning
  - id: napari-morphology.thickening
    title: Thickening
    python_name: napari_morphology.plugin.widgets:thickening
  - id: napari-morphology.label_distance_transform
    title: Distance within labels
    python_name: napari_morphology.plugin.widgets:label_distance_transform
  - id: napari-morphology.label_convex_hull
    title: Convex hull of labels
    python_name: napari_morphology.plugin.widgets:label_convex_hull
  - id: napari-morphology.label_size_filter
    title: Label size filter
    python_name: napari_morphology.plugin.widgets:label_size_filter
  - id: napari-morphology.label_clear_border
    title: Clear border labels
    python_name: napari_morphology.plugin.widgets:label_clear_border
  - id: napari-morphology.label_reconstruction
    title: Keep marked labels
    python_name: napari_morphology.plugin.widgets:label_reconstruction
  - id: napari-morphology.label_fill_holes
    title: Fill holes in labels
    python_name: napari_morphology.plugin.widgets:label_fill_holes
  - id: napari-morphology.label_erosion
    title: Label erosion
    python_name: napari_morphology.plugin.widgets:label_erosion
  - id: napari-morphology.label_dilation
    title: Label dilation
    python_name: napari_morphology.plugin.widgets:label_dilation
  - id: napari-morphology.label_opening
    title: Label opening
    python_name: napari_morphology.plugin.widgets:label_opening
  - id: napari-morphology.label_closing
    title: Label closing
    python_name: napari_morphology.plugin.widgets:label_closing
  - id: napari-morphology.label_skeletonize
    title: Skeletonize labels
    python_name: napari_morphology.plugin.widgets:label_skeletonize
  - id: napari-morphology.pattern_spectrum
    title: Pattern spectrum
    python_name: napari_morphology.plugin.widgets:pattern_spectrum
  - id: napari-morphology.area_spectrum
    title: Area spectrum
    python_name: napari_morphology.plugin.widgets:area_spectrum
  - id: napari-morphology.granulometric_curve
    title: Granulometric curve
    python_name: napari_morphology.plugin.widgets:granulometric_curve
  - id: napari-morphology.normalized_spectrum
    title: Normalized spectrum
    python_name: napari_morphology.plugin.widgets:normalized_spectrum
  - id: napari-morphology.erosion_spectrum
    title: Erosion spectrum
    python_name: napari_morphology.plugin.widgets:erosion_spectrum
  - id: napari-morphology.fourier_spectrum
    title: Fourier spectrum
    python_name: napari_morphology.plugin.widgets:fourier_spectrum
  - id: napari-morphology.line_spectrum
    title: Line spectrum
    python_name: napari_morphology.plugin.widgets:line_spectrum
  - id: napari-morphology.oriented_spectrum
    title: Oriented spectrum
    python_name: napari_morphology.plugin.widgets:oriented_spectrum
  - id: napari-morphology.path_spectrum
    title: Path spectrum
    python_name: napari_morphology.plugin.widgets:path_spectrum
  - id: napari-morphology.size_transform
    title: Size transform
    python_name: napari_morphology.plugin.widgets:size_transform
  - id: napari-morphology.size_map
    title: Size map
    python_name: napari_morphology.plugin.widgets:size_map
  - id: napari-morphology.object_spectra
    title: Spectra of objects
    python_name: napari_morphology.plugin.widgets:object_spectra
  - id: napari-morphology.reconstruction_spectrum
    title: Spectrum by reconstruction
    python_name: napari_morphology.plugin.widgets:reconstruction_spectrum
  - id: napari-morphology.local_thickness
    title: Local thickness
    python_name: napari_morphology.plugin.widgets:local_thickness
  - id: napari-morphology.take_channel
    title: Take channel
    python_name: napari_morphology.plugin.widgets:take_channel
  - id: napari-morphology.vector_median
    title: Vector median
    python_name: napari_morphology.plugin.widgets:vector_median
  - id: napari-morphology.peer_group_filter
    title: Peer group filter
    python_name: napari_morphology.plugin.widgets:peer_group_filter
  - id: napari-morphology.impulse_noise
    title: Add impulse noise
    python_name: napari_morphology.plugin.widgets:impulse_noise
  - id: napari-morphology.gaussian_noise
    title: Add Gaussian noise
    python_name: napari_morphology.plugin.widgets:gaussian_noise
  - id: napari-morphology.quantize
    title: Quantize colors
    python_name: napari_morphology.plugin.widgets:quantize
  - id: napari-morphology.convert_color
    title: Convert color space
    python_name: napari_morphology.plugin.widgets:convert_color
  - id: napari-morphology.adjust_gamma
    title: Gamma
    python_name: napari_morphology.plugin.widgets:adjust_gamma
  - id: napari-morphology.ordering_map
    title: Ordering map
    python_name: napari_morphology.plugin.widgets:ordering_map
  - id: napari-morphology.compare_orderings
    title: Compare orderings
    python_name: napari_morphology.plugin.widgets:tool_compare_orderings
  - id: napari-morphology.marginal_ordering
    title: Marginal
    python_name: napari_morphology.plugin.widgets:tool_marginal_ordering
  - id: napari-morphology.luminance_ordering
    title: Luminance
    python_name: napari_morphology.plugin.widgets:tool_luminance_ordering
  - id: napari-morphology.saturation_ordering
    title: Saturation
    python_name: napari_morphology.plugin.widgets:tool_saturation_ordering
  - id: napari-morphology.hue_ordering
    title: Hue
    python_name: napari_morphology.plugin.widgets:tool_hue_ordering
  - id: napari-morphology.majority_ordering
    title: Majority
    python_name: napari_morphology.plugin.widgets:tool_majority_ordering
  - id: napari-morphology.reference_ordering
    title: Reference color
    python_name: napari_morphology.plugin.widgets:tool_reference_ordering
  - id: napari-morphology.lexicographic_ordering
    title: Lexicographic
    python_name: napari_morphology.plugin.widgets:tool_lexicographic_ordering
  - id: napari-morphology.principal_component_ordering
    title: Principal component
    python_name: napari_morphology.plugin.widgets:tool_principal_component_ordering
  - id: napari-morphology.difference_ordering
    title: Difference
    python_name: napari_morphology.plugin.widgets:tool_difference_ordering
  - id: napari-morphology.similarity_ordering
    title: Similarity
    python_name: napari_morphology.plugin.widgets:tool_similarity_ordering
  - id: napari-morphology.upscale
    title: Upscale
    python_name: napari_morphology.plugin.widgets:upscale
  - id: napari-morphology.upscale_nearest
    title: Nearest neighbor
    python_name: napari_morphology.plugin.widgets:upscale_nearest
  - id: napari-morphology.upscale_bilinear
    title: Bilinear
    python_name: napari_morphology.plugin.widgets:upscale_bilinear
  - id: napari-morphology.upscale_bicubic
    title: Bicubic
    python_name: napari_morphology.plugin.widgets:upscale_bicubic
  - id: napari-morphology.upscale_bspline
    title: B-spline
    python_name: napari_morphology.plugin.widgets:upscale_bspline
  - id: napari-morphology.upscale_sinc
    title: Truncated sinc
    python_name: napari_morphology.plugin.widgets:upscale_sinc
  - id: napari-morphology.upscale_lanczos
    title: Lanczos
    python_name: napari_morphology.plugin.widgets:upscale_lanczos
  - id: napari-morphology.upscale_blackman_harris
    title: Blackman-Harris
    python_name: napari_morphology.plugin.widgets:upscale_blackman_harris
  - id: napari-morphology.upscale_isophote
    title: Isophote smoothing
    python_name: napari_morphology.plugin.widgets:upscale_isophote
  - id: napari-morphology.upscale_nedi
    title: Edge-directed (NEDI)
    python_name: napari_morphology.plugin.widgets:upscale_nedi
  - id: napari-morphology.upscale_scale2x
    title: Scale2x
    python_name: napari_morphology.plugin.widgets:upscale_scale2x
  - id: napari-morphology.compare_interpolators
    title: Compare interpolators
    python_name: napari_morphology.plugin.widgets:tool_compare_interpolators
  - id: napari-morphology.upscale_labels
    title: Upscale labels
    python_name: napari_morphology.plugin.widgets:upscale_labels
  - id: napari-morphology.make_labels_isotropic
    title: Isotropic labels
    python_name: napari_morphology.plugin.widgets:make_labels_isotropic
  - id: napari-morphology.upscale_smooth
    title: Upscale with round outlines
    python_name: napari_morphology.plugin.widgets:upscale_smooth
  - id: napari-morphology.make_isotropic
    title: Isotropic image
    python_name: napari_morphology.plugin.widgets:make_isotropic
  - id: napari-morphology.mmintone
    title: mmINTone
    python_name: napari_morphology.plugin.widgets:mmintone
  - id: napari-morphology.mmint
    title: mmINT
    python_name: napari_morphology.plugin.widgets:mmint
  - id: napari-morphology.mmintg
    title: mmINTg
    python_name: napari_morphology.plugin.widgets:mmintg
  - id: napari-morphology.threshold
    title: Threshold
    python_name: napari_morphology.plugin.widgets:threshold
  - id: napari-morphology.kuwahara_filter
    title: Kuwahara filter
    python_name: napari_morphology.plugin.widgets:kuwahara_filter
  - id: napari-morphology.wiener_filter
    title: Wiener filter
    python_name: napari_morphology.plugin.widgets:wiener_filter
  - id: napari-morphology.mask_logic
    title: Mask logic
    python_name: napari_morphology.plugin.widgets:mask_logic
  - id: napari-morphology.arithmetic
    title: Arithmetic
    python_name: napari_morphology.plugin.widgets:arithmetic
  - id: napari-morphology.math_function
    title: Math function
    python_name: napari_morphology.plugin.widgets:math_function
  - id: napari-morphology.invert
    title: Invert
    python_name: napari_morphology.plugin.widgets:invert
  - id: napari-morphology.blacken_background
    title: Blacken background
    python_name: napari_morphology.plugin.widgets:blacken_background
  - id: napari-morphology.convolve
    title: Convolve
    python_name: napari_morphology.plugin.widgets:convolve
  - id: napari-morphology.derivative
    title: Derivative
    python_name: napari_morphology.plugin.widgets:derivative
  - id: napari-morphology.laplacian
    title: Laplacian
    python_name: napari_morphology.plugin.widgets:laplacian
  - id: napari-morphology.sdgd
    title: Second derivative along the gradient
    python_name: napari_morphology.plugin.widgets:sdgd
  - id: napari-morphology.to_gray
    title: Convert to gray
    python_name: napari_morphology.plugin.widgets:to_gray
  - id: napari-morphology.haar_transform
    title: Haar transform
    python_name: napari_morphology.plugin.widgets:haar_transform
  - id: napari-morphology.stretch_contrast
    title: Stretch contrast
    python_name: napari_morphology.plugin.widgets:stretch_contrast
  - id: napari-morphology.equalize_histogram
    title: Equalize histogram
    python_name: napari_morphology.plugin.widgets:equalize_histogram
  - id: napari-morphology.pseudocolor
    title: Pseudocolor
    python_name: napari_morphology.plugin.widgets:pseudocolor
  - id: napari-morphology.composite
    title: Color composite
    python_name: napari_morphology.plugin.widgets:composite
  - id: napari-morphology.approximation_pyramid
    title: Image pyramid
    python_name: napari_morphology.plugin.widgets:approximation_pyramid
  - id: napari-morphology.residual_pyramid
    title: Residual pyramid
    python_name: napari_morphology.plugin.widgets:residual_pyramid
  - id: napari-morphology.gaussian_filter
    title: Gaussian blur
    python_name: napari_morphology.plugin.widgets:gaussian_filter
  - id: napari-morphology.mean_filter
    title: Mean filter
    python_name: napari_morphology.plugin.widgets:mean_filter
  - id: napari-morphology.median_filter
    title: Median or percentile filter
    python_name: napari_morphology.plugin.widgets:median_filter
  - id: napari-morphology.subband_decomposition
    title: Wavelet subbands
    python_name: napari_morphology.plugin.widgets:subband_decomposition
  - id: napari-morphology.reconstruct_from_levels
    title: Reconstruct from levels
    python_name: napari_morphology.plugin.widgets:tool_reconstruct_from_levels
  - id: napari-morphology.sample_gravel
    title: Gravel
    python_name: napari_morphology.plugin.samples:gravel
  - id: napari-morphology.sample_coins
    title: Coins
    python_name: napari_morphology.plugin.samples:coins
  - id: napari-morphology.sample_cell
    title: Cell (calibrated)
    python_name: napari_morphology.plugin.samples:cell
  - id: napari-morphology.sample_horse
    title: Horse (mask)
    python_name: napari_morphology.plugin.samples:horse
  - id: napari-morphology.sample_tissue
    title: Stained tissue (color)
    python_name: napari_morphology.plugin.samples:tissue
  - id: napari-morphology.sample_grains
    title: "Grains of 2, 4 and 6 \xB5m (3D, calibrated)"
    python_name: napari_morphology.plugin.samples:grains
  - id: napari-morphology.sample_grain_labels
    title: "Grains of 2, 4 and 6 \xB5m (3D labels)"
    python_name: napari_morphology.plugin.samples:grain_labels
  widgets:
  - command: napari-morphology.morphology
    display_name: Morphology
  - command: napari-morphology.large_images
    display_name: Large images
  - command: napari-morphology.recipe
    display_name: Recipe
  - command: napari-morphology.batch
    display_name: Batch
  - command: napari-morphology.study
    display_name: Study
  - command: napari-morphology.erosion
    display_name: 'Basic: Erosion'
  - command: napari-morphology.dilation
    display_name: 'Basic: Dilation'
  - command: napari-morphology.opening
    display_name: 'Basic: Opening'
  - command: napari-morphology.closing
    display_name: 'Basic: Closing'
  - command: napari-morphology.subtract_background
    display_name: 'Edges and spots: Subtract background'
  - command: napari-morphology.white_tophat
    display_name: 'Edges and spots: White top-hat'
  - command: napari-morphology.black_tophat
    display_name: 'Edges and spots: Black top-hat'
  - command: napari-morphology.morphological_gradient
    display_name: 'Edges and spots: Morphological gradient'
  - command: napari-morphology.morphological_laplacian
    display_name: 'Edges and spots: Morphological Laplacian'
  - command: napari-morphology.boundary
    display_name: 'Edges and spots: Boundary'
  - command: napari-morphology.alternating_filter
    display_name: 'Filters: Alternating filter'
  - command: napari-morphology.alternating_sequential_filter
    display_name: 'Filters: Alternating sequential filter'
  - command: napari-morphology.toggle_contrast
    display_name: 'Filters: Toggle contrast'
  - command: napari-morphology.conditional_erosion
    display_name: 'Filters: Conditional erosion'
  - command: napari-morphology.conditional_dilation
    display_name: 'Filters: Conditional dilation'
  - command: napari-morphology.conditional_toggle
    display_name: 'Filters: Conditional toggle'
  - command: napari-morphology.geodesic_dilation
    display_name: 'Reconstruction: Geodesic dilation'
  - command: napari-morphology.geodesic_erosion
    display_name: 'Reconstruction: Geodesic erosion'
  - command: napari-morphology.geodesic_opening
    display_name: 'Reconstruction: Geodesic opening'
  - command: napari-morphology.geodesic_closing
    display_name: 'Reconstruction: Geodesic closing'
  - command: napari-morphology.fill_holes
    display_name: 'Reconstruction: Fill holes'
  - command: napari-morphology.clear_border
    display_name: 'Reconstruction: Clear border'
  - command: napari-morphology.fill_from_points
    display_name: 'Reconstruction: Fill from points'
  - command: napari-morphology.reconstruction
    display_name: 'Reconstruction: Reconstruction'
  - command: napari-morphology.opening_by_reconstruction
    display_name: 'Reconstruction: Opening by reconstruction'
  - command: napari-morphology.closing_by_reconstruction
    display_name: 'Reconstruction: Closing by reconstruction'
  - command: napari-morphology.area_opening
    display_name: 'Size filters: Area opening'
  - command: napari-morphology.area_closing
    display_name: 'Size filters: Area closing'
  - command: napari-morphology.diameter_opening
    display_name: 'Size filters: Diameter opening'
  - command: napari-morphology.diameter_closing
    display_name: 'Size filters: Diameter closing'
  - command: napari-morphology.path_opening
    display_name: 'Size filters: Path opening'
  - command: napari-morphology.path_closing
    display_name: 'Size filters: Path closing'
  - command: napari-morphology.directional_opening
    display_name: 'Size filters: Directional opening'
  - command: napari-morphology.directional_closing
    display_name: 'Size filters: Directional closing'
  - command: napari-morphology.label
    display_name: 'Segmentation: Label objects'
  - command: napari-morphology.distance_transform
    display_name: 'Segmentation: Distance transform'
  - command: napari-morphology.geodesic_distance
    display_name: 'Segmentation: Geodesic distance'
  - command: napari-morphology.regional_maxima
    display_name: 'Segmentation: Regional maxima'
  - command: napari-morphology.regional_minima
    display_name: 'Segmentation: Regional minima'
  - command: napari-morphology.h_maxima
    display_name: 'Segmentation: h-maxima'
  - command: napari-morphology.h_minima
    display_name: 'Segmentation: h-minima'
  - command: napari-morphology.impose_minima
    display_name: 'Segmentation: Impose minima'
  - command: napari-morphology.watershed
    display_name: 'Segmentation: Watershed'
  - command: napari-morphology.split_objects
    display_name: 'Segmentation: Split touching objects'
  - command: napari-morphology.similarity_hit_or_miss
    display_name: 'Hit-or-miss: Similarity hit-or-miss'
  - command: napari-morphology.template_similarity
    display_name: 'Hit-or-miss: Template similarity'
  - command: napari-morphology.find_template
    display_name: 'Hit-or-miss: Find template'
  - command: napari-morphology.hit_or_miss
    display_name: 'Hit-or-miss: Hit-or-miss'
  - command: napari-morphology.gray_hit_or_miss
    display_name: 'Hit-or-miss: Gray hit-or-miss'
  - command: napari-morphology.convex_hull
    display_name: 'Shape: Convex hull'
  - command: napari-morphology.morphological_skeleton
    display_name: 'Shape: Morphological skeleton'
  - command: napari-morphology.skeleton_subsets
    display_name: 'Shape: Skeleton subsets'
  - command: napari-morphology.skeleton_reconstruction
    display_name: 'Shape: Rebuild from skeleton'
  - command: napari-morphology.skeletonize
    display_name: 'Shape: Skeletonize'
  - command: napari-morphology.prune
    display_name: 'Shape: Prune'
  - command: napari-morphology.thinning
    display_name: 'Shape: Thinning'
  - command: napari-morphology.thickening
    display_name: 'Shape: Thickening'
  - command: napari-morphology.label_distance_transform
    display_name: 'Labels: Distance within labels'
  - command: napari-morphology.label_convex_hull
    display_name: 'Labels: Convex hull of labels'
  - command: napari-morphology.label_size_filter
    display_name: 'Labels: Label size filter'
  - command: napari-morphology.label_clear_border
    display_name: 'Labels: Clear border labels'
  - command: napari-morphology.label_reconstruction
    display_name: 'Labels: Keep marked labels'
  - command: napari-morphology.label_fill_holes
    display_name: 'Labels: Fill holes in labels'
  - command: napari-morphology.label_erosion
    display_name: 'Labels: Label erosion'
  - command: napari-morphology.label_dilation
    display_name: 'Labels: Label dilation'
  - command: napari-morphology.label_opening
    display_name: 'Labels: Label opening'
  - command: napari-morphology.label_closing
    display_name: 'Labels: Label closing'
  - command: napari-morphology.label_skeletonize
    display_name: 'Labels: Skeletonize labels'
  - command: napari-morphology.pattern_spectrum
    display_name: 'Granulometry: Pattern spectrum'
  - command: napari-morphology.area_spectrum
    display_name: 'Granulometry: Area spectrum'
  - command: napari-morphology.granulometric_curve
    display_name: 'Granulometry: Granulometric curve'
  - command: napari-morphology.normalized_spectrum
    display_name: 'Granulometry: Normalized spectrum'
  - command: napari-morphology.erosion_spectrum
    display_name: 'Granulometry: Erosion spectrum'
  - command: napari-morphology.fourier_spectrum
    display_name: 'Granulometry: Fourier spectrum'
  - command: napari-morphology.line_spectrum
    display_name: 'Granulometry: Line spectrum'
  - command: napari-morphology.oriented_spectrum
    display_name: 'Granulometry: Oriented spectrum'
  - command: napari-morphology.path_spectrum
    display_name: 'Granulometry: Path spectrum'
  - command: napari-morphology.size_transform
    display_name: 'Granulometry: Size transform'
  - command: napari-morphology.size_map
    display_name: 'Granulometry: Size map'
  - command: napari-morphology.object_spectra
    display_name: 'Granulometry: Spectra of objects'
  - command: napari-morphology.reconstruction_spectrum
    display_name: 'Granulometry: Spectrum by reconstruction'
  - command: napari-morphology.local_thickness
    display_name: 'Granulometry: Local thickness'
  - command: napari-morphology.take_channel
    display_name: 'Color: Take channel'
  - command: napari-morphology.vector_median
    display_name: 'Color: Vector median'
  - command: napari-morphology.peer_group_filter
    display_name: 'Color: Peer group filter'
  - command: napari-morphology.impulse_noise
    display_name: 'Color: Add impulse noise'
  - command: napari-morphology.gaussian_noise
    display_name: 'Color: Add Gaussian noise'
  - command: napari-morphology.quantize
    display_name: 'Color: Quantize colors'
  - command: napari-morphology.convert_color
    display_name: 'Color: Convert color space'
  - command: napari-morphology.adjust_gamma
    display_name: 'Color: Gamma'
  - command: napari-morphology.ordering_map
    display_name: 'Color ordering: Ordering map'
  - command: napari-morphology.compare_orderings
    display_name: 'Color ordering: Compare orderings'
  - command: napari-morphology.marginal_ordering
    display_name: 'Color ordering: Marginal'
  - command: napari-morphology.luminance_ordering
    display_name: 'Color ordering: Luminance'
  - command: napari-morphology.saturation_ordering
    display_name: 'Color ordering: Saturation'
  - command: napari-morphology.hue_ordering
    display_name: 'Color ordering: Hue'
  - command: napari-morphology.majority_ordering
    display_name: 'Color ordering: Majority'
  - command: napari-morphology.reference_ordering
    display_name: 'Color ordering: Reference color'
  - command: napari-morphology.lexicographic_ordering
    display_name: 'Color ordering: Lexicographic'
  - command: napari-morphology.principal_component_ordering
    display_name: 'Color ordering: Principal component'
  - command: napari-morphology.difference_ordering
    display_name: 'Color ordering: Difference'
  - command: napari-morphology.similarity_ordering
    display_name: 'Color ordering: Similarity'
  - command: napari-morphology.upscale
    display_name: 'Enlarge: Upscale'
  - command: napari-morphology.upscale_nearest
    display_name: 'Enlarge: Nearest neighbor'
  - command: napari-morphology.upscale_bilinear
    display_name: 'Enlarge: Bilinear'
  - command: napari-morphology.upscale_bicubic
    display_name: 'Enlarge: Bicubic'
  - command: napari-morphology.upscale_bspline
    display_name: 'Enlarge: B-spline'
  - command: napari-morphology.upscale_sinc
    display_name: 'Enlarge: Truncated sinc'
  - command: napari-morphology.upscale_lanczos
    display_name: 'Enlarge: Lanczos'
  - command: napari-morphology.upscale_blackman_harris
    display_name: 'Enlarge: Blackman-Harris'
  - command: napari-morphology.upscale_isophote
    display_name: 'Enlarge: Isophote smoothing'
  - command: napari-morphology.upscale_nedi
    display_name: 'Enlarge: Edge-directed (NEDI)'
  - command: napari-morphology.upscale_scale2x
    display_name: 'Enlarge: Scale2x'
  - command: napari-morphology.compare_interpolators
    display_name: 'Enlarge: Compare interpolators'
  - command: napari-morphology.upscale_labels
    display_name: 'Enlarge: Upscale labels'
  - command: napari-morphology.make_labels_isotropic
    display_name: 'Enlarge: Isotropic labels'
  - command: napari-morphology.upscale_smooth
    display_name: 'Enlarge: Upscale with round outlines'
  - command: napari-morphology.make_isotropic
    display_name: 'Enlarge: Isotropic image'
  - command: napari-morphology.mmintone
    display_name: 'Enlarge: mmINTone'
  - command: napari-morphology.mmint
    display_name: 'Enlarge: mmINT'
  - command: napari-morphology.mmintg
    display_name: 'Enlarge: mmINTg'
  - command: napari-morphology.threshold
    display_name: 'Prepare: Threshold'
  - command: napari-morphology.kuwahara_filter
    display_name: 'Prepare: Kuwahara filter'
  - command: napari-morphology.wiener_filter
    display_name: 'Prepare: Wiener filter'
  - command: napari-morphology.mask_logic
    display_name: 'Prepare: Mask logic'
  - command: napari-morphology.arithmetic
    display_name: 'Prepare: Arithmetic'
  - command: napari-morphology.math_function
    display_name: 'Prepare: Math function'
  - command: napari-morphology.invert
    display_name: 'Prepare: Invert'
  - command: napari-morphology.blacken_background
    display_name: 'Prepare: Blacken background'
  - command: napari-morphology.convolve
    display_name: 'Prepare: Convolve'
  - command: napari-morphology.derivative
    display_name: 'Prepare: Derivative'
  - command: napari-morphology.laplacian
    display_name: 'Prepare: Laplacian'
  - command: napari-morphology.sdgd
    display_name: 'Prepare: Second derivative along the gradient'
  - command: napari-morphology.to_gray
    display_name: 'Prepare: Convert to gray'
  - command: napari-morphology.haar_transform
    display_name: 'Prepare: Haar transform'
  - command: napari-morphology.stretch_contrast
    display_name: 'Prepare: Stretch contrast'
  - command: napari-morphology.equalize_histogram
    display_name: 'Prepare: Equalize histogram'
  - command: napari-morphology.pseudocolor
    display_name: 'Prepare: Pseudocolor'
  - command: napari-morphology.composite
    display_name: 'Prepare: Color composite'
  - command: napari-morphology.approximation_pyramid
    display_name: 'Prepare: Image pyramid'
  - command: napari-morphology.residual_pyramid
    display_name: 'Prepare: Residual pyramid'
  - command: napari-morphology.gaussian_filter
    display_name: 'Prepare: Gaussian blur'
  - command: napari-morphology.mean_filter
    display_name: 'Prepare: Mean filter'
  - command: napari-morphology.median_filter
    display_name: 'Prepare: Median or percentile filter'
  - command: napari-morphology.subband_decomposition
    display_name: 'Prepare: Wavelet subbands'
  - command: napari-morphology.reconstruct_from_levels
    display_name: 'Prepare: Reconstruct from levels'
  submenus:
  - id: morphology_basic
    label: 'Morphology: Basic'
  - id: morphology_residues
    label: 'Morphology: Edges and spots'
  - id: morphology_filters
    label: 'Morphology: Filters'
  - id: morphology_geodesic
    label: 'Morphology: Reconstruction'
  - id: morphology_attributes
    label: 'Morphology: Size filters'
  - id: morphology_segmentation
    label: 'Morphology: Segmentation'
  - id: morphology_hit_or_miss
    label: 'Morphology: Hit-or-miss'
  - id: morphology_shape
    label: 'Morphology: Shape'
  - id: morphology_labels
    label: 'Morphology: Labels'
  - id: morphology_granulometry
    label: 'Morphology: Granulometry'
  - id: morphology_color
    label: 'Morphology: Color'
  - id: morphology_orderings
    label: 'Morphology: Color ordering'
  - id: morphology_interpolation
    label: 'Morphology: Enlarge'
  - id: morphology_preprocessing
    label: 'Morphology: Prepare'
  menus:
    napari/layers/filter:
    - submenu: morphology_basic
    - submenu: morphology_residues
    - submenu: morphology_filters
    - submenu: morphology_geodesic
    - submenu: morphology_attributes
    - submenu: morphology_color
    - submenu: morphology_orderings
    - submenu: morphology_preprocessing
    morphology_basic:
    - command: napari-morphology.erosion
    - command: napari-morphology.dilation
    - command: napari-morphology.opening
    - command: napari-morphology.closing
    morphology_residues:
    - command: napari-morphology.subtract_background
    - command: napari-morphology.white_tophat
    - command: napari-morphology.black_tophat
    - command: napari-morphology.morphological_gradient
    - command: napari-morphology.morphological_laplacian
    - command: napari-morphology.boundary
    morphology_filters:
    - command: napari-morphology.alternating_filter
    - command: napari-morphology.alternating_sequential_filter
    - command: napari-morphology.toggle_contrast
    - command: napari-morphology.conditional_erosion
    - command: napari-morphology.conditional_dilation
    - command: napari-morphology.conditional_toggle
    morphology_geodesic:
    - command: napari-morphology.geodesic_dilation
    - command: napari-morphology.geodesic_erosion
    - command: napari-morphology.geodesic_opening
    - command: napari-morphology.geodesic_closing
    - command: napari-morphology.fill_holes
    - command: napari-morphology.clear_border
    - command: napari-morphology.fill_from_points
    - command: napari-morphology.reconstruction
    - command: napari-morphology.opening_by_reconstruction
    - command: napari-morphology.closing_by_reconstruction
    morphology_attributes:
    - command: napari-morphology.area_opening
    - command: napari-morphology.area_closing
    - command: napari-morphology.diameter_opening
    - command: napari-morphology.diameter_closing
    - command: napari-morphology.path_opening
    - command: napari-morphology.path_closing
    - command: napari-morphology.directional_opening
    - command: napari-morphology.directional_closing
    napari/layers/segment:
    - submenu: morphology_segmentation
    - submenu: morphology_hit_or_miss
    - submenu: morphology_shape
    - submenu: morphology_labels
    morphology_segmentation:
    - command: napari-morphology.label
    - command: napari-morphology.distance_transform
    - command: napari-morphology.geodesic_distance
    - command: napari-morphology.regional_maxima
    - command: napari-morphology.regional_minima
    - command: napari-morphology.h_maxima
    - command: napari-morphology.h_minima
    - command: napari-morphology.impose_minima
    - command: napari-morphology.watershed
    - command: napari-morphology.split_objects
    morphology_hit_or_miss:
    - command: napari-morphology.similarity_hit_or_miss
    - command: napari-morphology.template_similarity
    - command: napari-morphology.find_template
    - command: napari-morphology.hit_or_miss
    - command: napari-morphology.gray_hit_or_miss
    morphology_shape:
    - command: napari-morphology.convex_hull
    - command: napari-morphology.morphological_skeleton
    - command: napari-morphology.skeleton_subsets
    - command: napari-morphology.skeleton_reconstruction
    - command: napari-morphology.skeletonize
    - command: napari-morphology.prune
    - command: napari-morphology.thinning
    - command: napari-morphology.thickening
    morphology_labels:
    - command: napari-morphology.label_distance_transform
    - command: napari-morphology.label_convex_hull
    - command: napari-morphology.label_size_filter
    - command: napari-morphology.label_clear_border
    - command: napari-morphology.label_reconstruction
    - command: napari-morphology.label_fill_holes
    - command: napari-morphology.label_erosion
    - command: napari-morphology.label_dilation
    - command: napari-morphology.label_opening
    - command: napari-morphology.label_closing
    - command: napari-morphology.label_skeletonize
    napari/layers/measure:
    - submenu: morphology_granulometry
    morphology_granulometry:
    - command: napari-morphology.pattern_spectrum
    - command: napari-morphology.area_spectrum
    - command: napari-morphology.granulometric_curve
    - command: napari-morphology.normalized_spectrum
    - command: napari-morphology.erosion_spectrum
    - command: napari-morphology.fourier_spectrum
    - command: napari-morphology.line_spectrum
    - command: napari-morphology.oriented_spectrum
    - command: napari-morphology.path_spectrum
    - command: napari-morphology.size_transform
    - command: napari-morphology.size_map
    - command: napari-morphology.object_spectra
    - command: napari-morphology.reconstruction_spectrum
    - command: napari-morphology.local_thickness
    morphology_color:
    - command: napari-morphology.take_channel
    - command: napari-morphology.vector_median
    - command: napari-morphology.peer_group_filter
    - command: napari-morphology.impulse_noise
    - command: napari-morphology.gaussian_noise
    - command: napari-morphology.quantize
    - command: napari-morphology.convert_color
    - command: napari-morphology.adjust_gamma
    morphology_orderings:
    - command: napari-morphology.ordering_map
    - command: napari-morphology.compare_orderings
    - command: napari-morphology.marginal_ordering
    - command: napari-morphology.luminance_ordering
    - command: napari-morphology.saturation_ordering
    - command: napari-morphology.hue_ordering
    - command: napari-morphology.majority_ordering
    - command: napari-morphology.reference_ordering
    - command: napari-morphology.lexicographic_ordering
    - command: napari-morphology.principal_component_ordering
    - command: napari-morphology.difference_ordering
    - command: napari-morphology.similarity_ordering
    napari/layers/transform:
    - submenu: morphology_interpolation
    morphology_interpolation:
    - command: napari-morphology.upscale
    - command: napari-morphology.upscale_nearest
    - command: napari-morphology.upscale_bilinear
    - command: napari-morphology.upscale_bicubic
    - command: napari-morphology.upscale_bspline
    - command: napari-morphology.upscale_sinc
    - command: napari-morphology.upscale_lanczos
    - command: napari-morphology.upscale_blackman_harris
    - command: napari-morphology.upscale_isophote
    - command: napari-morphology.upscale_nedi
    - command: napari-morphology.upscale_scale2x
    - command: napari-morphology.compare_interpolators
    - command: napari-morphology.upscale_labels
    - command: napari-morphology.make_labels_isotropic
    - command: napari-morphology.upscale_smooth
    - command: napari-morphology.make_isotropic
    - command: napari-morphology.mmintone
    - command: napari-morphology.mmint
    - command: napari-morphology.mmintg
    morphology_preprocessing:
    - command: napari-morphology.threshold
    - command: napari-morphology.kuwahara_filter
    - command: napari-morphology.wiener_filter
    - command: napari-morphology.mask_logic
    - command: napari-morphology.arithmetic
    - command: napari-morphology.math_function
    - command: napari-morphology.invert
    - command: napari-morphology.blacken_background
    - command: napari-morphology.convolve
    - command: napari-morphology.derivative
    - command: napari-morphology.laplacian
    - command: napari-morphology.sdgd
    - command: napari-morphology.to_gray
    - command: napari-morphology.haar_transform
    - command: napari-morphology.stretch_contrast
    - command: napari-morphology.equalize_histogram
    - command: napari-morphology.pseudocolor
    - command: napari-morphology.composite
    - command: napari-morphology.approximation_pyramid
    - command: napari-morphology.residual_pyramid
    - command: napari-morphology.gaussian_filter
    - command: napari-morphology.mean_filter
    - command: napari-morphology.median_filter
    - command: napari-morphology.subband_decomposition
    - command: napari-morphology.reconstruct_from_levels
  sample_data:
  - command: napari-morphology.sample_gravel
    key: gravel
    display_name: Gravel
  - command: napari-morphology.sample_coins
    key: coins
    display_name: Coins
  - command: napari-morphology.sample_cell
    key: cell
    display_name: Cell (calibrated)
  - command: napari-morphology.sample_horse
    key: horse
    display_name: Horse (mask)
  - command: napari-morphology.sample_tissue
    key: tissue
    display_name: Stained tissue (color)
  - command: napari-morphology.sample_grains
    key: grains
    display_name: "Grains of 2, 4 and 6 \xB5m (3D, calibrated)"
  - command: napari-morphology.sample_grain_labels
    key: grain_labels
    display_name: "Grains of 2, 4 and 6 \xB5m (3D labels)"
