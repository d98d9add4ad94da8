// Prints the seconds that CGAL needs to triangulate, in memory, a file of doubles x, y, x, y, ...
#include <CGAL/Delaunay_triangulation_2.h>
#include <CGAL/Exact_predicates_inexact_constructions_kernel.h>

#include <chrono>
#include <fstream>
#include <iostream>
#include <vector>

using Kernel = CGAL::Exact_predicates_inexact_constructions_kernel;

int main(int count, char **arguments) try {
    std::vector<Kernel::Point_2> points;
    std::ifstream file(count == 2 ? arguments[1] : "", std::ios::binary);
    for (double xy[2]; file.read(reinterpret_cast<char *>(xy), sizeof xy);)
        points.emplace_back(xy[0], xy[1]);

    const auto start = std::chrono::steady_clock::now();
    const CGAL::Delaunay_triangulation_2<Kernel> mesh(points.begin(), points.end());
    const std::chrono::duration<double> seconds = std::chrono::steady_clock::now() - start;

    std::cout << seconds.count() << '\n';
    return mesh.number_of_faces() > 0 ? 0 : 1;
} catch (...) {
    std::cerr << "CGAL failed\n";
    return 1;
}
