# What Fan et al. (2019) report. Tolerances are fixed: never widen one.
# `if_differs` is the likely cause, for each kind of evidence. It is shown only when the claim does differ.
tonga.rupture_azimuth_deg:
  text: Mw 8.2 direction (degrees)
  where: Figure 2f
  published: 10
  tolerance: 20
  if_differs: &line
    synthetic: >-
      The last subevent has another mechanism, and is nearly nodal at some azimuths. Envelopes there end with the one
      before it, which looks like directivity; elsewhere coda can pass for a last pulse. Figure 2f shows both, and the
      intervals are wide accordingly.
    recorded: >-
      The authors fitted the curve by eye, to the ends that they saw. Here the ends are automatic, and a real rupture has
      no sharp one. Alignment on the first 8 s also takes out the directivity of those seconds.
tonga.duration_s:
  { text: Mw 8.2 duration (s), where: Figure 2f, published: 37, tolerance: 4, if_differs: *line }
tonga.rupture_speed_km_s:
  { text: Mw 8.2 rupture speed (km/s), where: Figure 2f, published: 4.1, tolerance: 0.6, if_differs: *line }
tonga.rupture_length_km:
  { text: Mw 8.2 length from directivity (km), where: Figure 2f, published: 152, tolerance: 25, if_differs: *line }
tonga.late_burst_km:
  text: Mw 8.2 distance of the 22-28 s burst (km)
  where: Figure 5
  published: 102
  tolerance: 25
  if_differs: &burst
    synthetic: &swim >-
      An array on one side cannot tell a later source from a farther one, and depth trades with both, so the peak of a
      window slides along the line to the array: the swimming artefact. The other sub-arrays, given under Late burst,
      show by how much.
    recorded: *swim
tonga.kagan_1_deg:
  text: Mw 8.2 Kagan angle from 40/85/-60 (degrees)
  where: Figure 2b
  published: 0
  tolerance: 30
  if_differs: &mech
    synthetic: &cone >-
      Teleseismic rays leave in a narrow cone, so mechanisms far apart fit the same polarities, as the grey planes of
      Figure 2 show. The paper's rule picks the one nearest to Global CMT, which need not be the true one.
    recorded: *cone
tonga.kagan_2_deg:
  { text: Mw 8.2 Kagan angle from 13/70/-96 (degrees), where: Figure 2c, published: 0, tolerance: 30, if_differs: *mech }
tonga.kagan_3_deg:
  { text: Mw 8.2 Kagan angle from 13/85/-50 (degrees), where: Figure 2d, published: 0, tolerance: 30, if_differs: *mech }
tonga.high_frequencies_within_50_km:
  text: Mw 8.2 high frequencies stay mostly within 50 km
  where: Figure 4b
  published: true
  if_differs: { synthetic: *swim, recorded: *swim }

fiji.rupture_azimuth_deg:
  { text: Mw 7.9 direction (degrees), where: Figure 2l, published: 40, tolerance: 20, if_differs: *line }
fiji.duration_s:
  { text: Mw 7.9 duration (s), where: Figure 2l, published: 35, tolerance: 4, if_differs: *line }
fiji.rupture_speed_km_s:
  { text: Mw 7.9 rupture speed (km/s), where: Figure 2l, published: 2.5, tolerance: 0.6, if_differs: *line }
fiji.rupture_length_km:
  { text: Mw 7.9 length from directivity (km), where: Figure 2l, published: 88, tolerance: 25, if_differs: *line }
fiji.late_burst_km:
  { text: Mw 7.9 distance of the 14-30 s burst (km), where: Figure 5, published: 70, tolerance: 25, if_differs: *burst }
fiji.kagan_1_deg:
  { text: Mw 7.9 Kagan angle from 36/85/167 (degrees), where: Figure 2h, published: 0, tolerance: 30, if_differs: *mech }
fiji.kagan_2_deg:
  { text: Mw 7.9 Kagan angle from 50/78/178 (degrees), where: Figure 2i, published: 0, tolerance: 30, if_differs: *mech }
fiji.kagan_3_deg:
  { text: Mw 7.9 Kagan angle from 223/86/155 (degrees), where: Figure 2j, published: 0, tolerance: 30, if_differs: *mech }

reloc.hypocentre_km:
  text: Distance from the relocated hypocentre, 18.23 S, 178.01 W, 576 km (km)
  where: section 3
  published: 0
  tolerance: 10
  if_differs:
    synthetic: >-
      The decomposition removes the model's error from positions within the cluster, but not from the place of the whole,
      which lateral changes of speed move by about 10 km.
    recorded: >-
      The decomposition does not remove the model's error from the place of the whole cluster. Paths up the slab to
      islands nearby move it by tens of kilometres, and the paper had stations above the source.
reloc.length_km:
  text: Length of the aftershock zone (km)
  where: section 3
  published: 50
  tolerance: 20
  if_differs: &zone
    recorded: The paper reads the dense zone from a figure. Here it is the central 90 % of all aftershocks within 150 km.
reloc.depth_span_km:
  { text: Depth span of the aftershock zone (km), where: section 3, published: 80, tolerance: 20, if_differs: *zone }
reloc.errors_under_8_km: # The last pass removes all others, so this asks whether the mainshock and most aftershocks remain.
  text: The mainshock and most aftershocks have errors under 8 km
  where: section 2.3
  published: true
  if_differs:
    recorded: The paper's errors rest on readings of temporary stations above the slab, which a bulletin may lack.

# Computed from published numbers.
paper.stress_drop_mpa:
  { text: Mw 8.2 stress drop for 100 by 80 km (MPa), where: section 4, published: 2.6, share: 0.3, evidence: arithmetic }
coulomb.under_10_kpa:
  text: Static Coulomb stress at the Mw 7.9 is under 10 kPa
  where: section 4
  published: true
  evidence: arithmetic
  if_differs:
    arithmetic: The stress depends on the slip model, by as much as is given under Coulomb stress.
