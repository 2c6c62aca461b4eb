# What Li, Zhao, Tan and Xu (2020), Geophys. J. Int. 221, 1873-1882, report. Tolerances are fixed: never widen one.
bp.length_km: { published: 150, tolerance: 30, where: section 2.1, text: Rupture length south of the epicentre (km) }
bp.duration_s: { published: 40, tolerance: 6, where: section 2.1, text: Duration from back-projection (s) }
bp.speed_km_s: { published: 4.0, tolerance: 0.5, where: section 2.1, text: Mean rupture speed (km/s) }
bp.peak_1_s: { published: 7, tolerance: 2.5, where: Figure 2b, text: Time of the first burst (s) }
bp.peak_2_s: { published: 19, tolerance: 2.5, where: Figure 2b, text: Time of the second burst (s) }
bp.peak_3_s: { published: 35, tolerance: 2.5, where: Figure 2b, text: Time of the third burst (s) }
bp.speed_a_km_s: { published: 3.0, tolerance: 0.7, where: Figure 2d, text: Speed from 0 to 50 km south (km/s) }
bp.speed_b_km_s: { published: 5.0, tolerance: 0.7, where: Figure 2d, text: Speed from 50 to 100 km south (km/s) }
bp.speed_c_km_s: { published: 4.0, tolerance: 0.7, where: Figure 2d, text: Speed beyond 100 km south (km/s) }
ffm.mw: { published: 7.53, tolerance: 0.1, where: section 2.2, text: Moment magnitude }
ffm.peak_slip_m: { published: 6.24, tolerance: 2.2, where: section 2.2, text: Peak slip (m) }
ffm.peak_slip_south_km: { published: 60, tolerance: 20, where: section 2.2, text: Distance south to the peak slip (km) }
ffm.duration_s: { published: 42, tolerance: 6, where: Figure 3b, text: Duration of moment release (s) }
ffm.max_normal_slip_m: { published: 2.02, tolerance: 1.0, where: section 3.2, text: Largest normal slip (m) }
ffm.four_asperities: { published: true, where: Figure 3a, text: There are four asperities }
ffm.bilateral_then_south: { published: true, where: Figure 4, text: "Bilateral until 24 s, then southward" }
ffm.north_deeper: { published: true, where: Figure 3a, text: Northern slip is deeper than southern }
ffm.variable_speed_fits_better: { published: true, where: Figure 3c, text: 3/5/4 km/s fits better than a uniform 4 }

# Recomputed from the paper's own numbers, to about their printed precision.
paper.mw_of_moment:
  { published: 7.5, tolerance: 0.05, evidence: arithmetic, where: section 2.2, text: Magnitude of 2.48e20 N m }
paper.pp_after_p_s:
  { published: 71, tolerance: 1, evidence: arithmetic, where: section 2.1, text: Least delay of PP after P in IASP91 (s) }
