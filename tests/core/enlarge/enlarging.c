#include "enlarging.h"

RefitEnlargeOptions enlarging_by(double factor, RefitEnlargeMethod method)
{
    RefitEnlargeOptions options;
    refit_enlarge_options_init(&options, sizeof options);
    options.factor = factor;
    options.method = method;
    return options;
}

RefitBuffer enlarged(const RefitBuffer *image, double factor, RefitEnlargeMethod method)
{
    const RefitEnlargeOptions options = enlarging_by(factor, method);
    const RefitBuffer output =
        image_new(refit_enlarge_result(&options, image->rect), image->channels, image->alpha);
    assert_int_equal(refit_enlarge(&options, NULL, image->rect, image, &output, NULL), REFIT_OK);
    return output;
}
