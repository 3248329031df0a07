//! Smith charts, contours, traces and uncertainty bands as SVG.
