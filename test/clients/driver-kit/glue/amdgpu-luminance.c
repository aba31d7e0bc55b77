/*
 * amdgpu trains, and then sets a brightness in cd/m².
 * kit-sources: drivers/gpu/drm/amd/display/dc/link/protocols/link_dp_capability.c
 * kit-sources: drivers/gpu/drm/amd/display/dc/link/protocols/link_dp_phy.c
 * kit-sources: drivers/gpu/drm/amd/display/dc/link/protocols/link_dp_training.c
 * kit-sources: drivers/gpu/drm/amd/display/dc/link/protocols/link_dp_training_8b_10b.c
 * kit-sources: drivers/gpu/drm/amd/display/dc/link/protocols/link_dpcd.c
 * kit-sources: drivers/gpu/drm/amd/display/dc/link/protocols/link_edp_panel_control.c
 * kit-includes: drivers/gpu/drm/amd/display drivers/gpu/drm/amd/display/include drivers/gpu/drm/amd/include
 * kit-includes: drivers/gpu/drm/amd/display/dc drivers/gpu/drm/amd/display/dc/inc drivers/gpu/drm/amd/display/dc/inc/hw
 * kit-includes: drivers/gpu/drm/amd/display/dc/link drivers/gpu/drm/amd/display/dc/hwss
 * kit-includes: drivers/gpu/drm/amd/display/dmub/inc drivers/gpu/drm/amd/display/modules/inc
 */
#define kit_train train_plainly
#define kit_shut_down leave_as_it_is
#include "../../../../clients/driver-kit/glue/amdgpu.c"
#undef kit_train
#include "protocols/link_edp_panel_control.h"

#define MILLINITS 123000

bool kit_train(void)
{
	return train_plainly() && edp_set_backlight_level_nits(&link, false, MILLINITS, 0);
}
