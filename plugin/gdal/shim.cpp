// GDAL has no C interface for writing a driver. These classes only pass calls on.
#include "driver.h"

#include <ogrsf_frmts.h>

#include <memory>
#include <vector>

#if GDAL_VERSION_NUM >= GDAL_COMPUTE_VERSION(3, 12, 0)
#define CONST_SINCE_3_12 const
#else
#define CONST_SINCE_3_12
#endif

#ifdef _WIN32
#define EXPORTED __declspec(dllexport)
#else
#define EXPORTED __attribute__((visibility("default")))
#endif

namespace {

class Layer final : public OGRLayer, public OGRGetNextFeatureThroughRaw<Layer> {
    tin_ogr_layer *layer;

    OGRFeature *GetNextRawFeature() {
        return OGRFeature::FromHandle(tin_ogr_next_feature(layer));
    }
    bool is_filtered() const {
        return m_poFilterGeom || m_poAttrQuery;
    }

    DEFINE_GET_NEXT_FEATURE_THROUGH_RAW(Layer)

    explicit Layer(tin_ogr_layer *served) : layer(served) {
        OGRLayer::SetDescription(OGR_FD_GetName(tin_ogr_definition(layer)));
        tin_ogr_attach_metadata(layer, GDALMajorObject::ToHandle(this));
    }
    CONST_SINCE_3_12 OGRFeatureDefn *GetLayerDefn() CONST_SINCE_3_12 override {
        return OGRFeatureDefn::FromHandle(tin_ogr_definition(layer));
    }
    void ResetReading() override {
        tin_ogr_rewind(layer);
    }
    OGRFeature *GetFeature(GIntBig id) override {
        return OGRFeature::FromHandle(tin_ogr_feature(layer, id));
    }
    GIntBig GetFeatureCount(int force) override {
        return is_filtered() ? OGRLayer::GetFeatureCount(force) : tin_ogr_feature_count(layer);
    }
    int TestCapability(const char *name) CONST_SINCE_3_12 override {
        return EQUAL(name, OLCRandomRead) || EQUAL(name, OLCZGeometries) ||
               (EQUAL(name, OLCFastFeatureCount) && !is_filtered());
    }
};

using Owner = std::unique_ptr<tin_ogr_dataset, decltype(&tin_ogr_close)>;

class Dataset final : public GDALDataset {
    Owner dataset; // outlives the layers
    std::vector<std::unique_ptr<Layer>> layers;

  public:
    explicit Dataset(Owner opened) : dataset(std::move(opened)) {
        for (int i = 0; tin_ogr_layer_at(dataset.get(), i); i++)
            layers.push_back(std::make_unique<Layer>(tin_ogr_layer_at(dataset.get(), i)));
    }
    int GetLayerCount() CONST_SINCE_3_12 override {
        return static_cast<int>(layers.size());
    }
    CONST_SINCE_3_12 OGRLayer *GetLayer(int index) CONST_SINCE_3_12 override {
        return index >= 0 && index < GetLayerCount() ? layers[index].get() : nullptr;
    }
    int TestCapability(const char *name) CONST_SINCE_3_12 override {
        return EQUAL(name, ODsCZGeometries);
    }
};

int identify(GDALOpenInfo *request) {
    return STARTS_WITH_CI(request->pszFilename, TIN_OGR_PREFIX);
}

// GDAL calls this for ordinary files too. QGIS asks for update first, and then again to read.
GDALDataset *open_dataset(GDALOpenInfo *request) {
    if (!identify(request))
        return nullptr;
    if (request->eAccess == GA_Update) {
        if (request->nOpenFlags & GDAL_OF_VERBOSE_ERROR)
            CPLError(CE_Failure, CPLE_NotSupported, TIN_OGR_PREFIX " a TIN can only be read");
        return nullptr;
    }
    const char *path = request->pszFilename + strlen(TIN_OGR_PREFIX);
    Owner opened(tin_ogr_open(path, request->papszOpenOptions), tin_ogr_close);
    try {
        return opened ? new Dataset(std::move(opened)) : nullptr;
    } catch (const std::bad_alloc &) {
        CPLError(CE_Failure, CPLE_OutOfMemory, TIN_OGR_PREFIX " out of memory");
        return nullptr;
    }
}

} // namespace

extern "C" EXPORTED void RegisterOGRTINSMITH() {
    if (!GDAL_CHECK_VERSION(TIN_OGR_NAME) || GDALGetDriverByName(TIN_OGR_NAME))
        return;
    auto *driver = new GDALDriver();
    tin_ogr_describe(GDALDriver::ToHandle(driver));
    driver->pfnIdentify = identify;
    driver->pfnOpen = open_dataset;
    GetGDALDriverManager()->RegisterDriver(driver);
}
