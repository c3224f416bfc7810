#pragma once

/// A curve on one side of its start, as piecewise polynomials of the distance y = |Q − Q₀|.

#include <algorithm>
#include <vector>

#include "physics/theory/typed/piece_index.hpp"
#include "physics/theory/typed/stride.hpp"

namespace screenmap {

/// The values at its start are from the formulas, and its series are integrals of their derivatives.
struct TablePiece {
  double from;  ///< y
  double left;  ///< the distance from there to the end of the side, which keeps its digits near a wall
  double width;
  double inverse_width;
  double drive;   ///< U − ½bρ₀, which is zero at y = 0
  double vacuum;  ///< the same with no matter, which keeps its digits in an empty void
  double b;
  Change of_U, of_b;
  Change of_t;  ///< over `length`
  Position t;
  Wide length;
};

/// A place in a piece.
struct Spot {
  const TablePiece* piece;
  double s;

  [[nodiscard]] double distance() const { return piece->from + s * piece->width; }
  [[nodiscard]] double gap() const { return piece->left - s * piece->width; }
  [[nodiscard]] Position field() const { return piece->t + piece->length * piece->of_t.at(s).change; }
};

struct Side {
  enum class End : std::int8_t {
    vacuum,         ///< no density can take the field further
    wall,           ///< the drive grows beyond any density
    zero_coupling,  ///< matter no longer pushes the field
    edge,           ///< the theory is not defined beyond
    open            ///< the theory goes on, and only its table ends
  };

  std::vector<TablePiece> pieces;
  PieceIndex starts;           ///< their `from`
  PieceIndex starts_from_end;  ///< their −`left`
  double length = 0;
  End end = End::open;

  /// The end of the side for any greater distance.
  [[nodiscard]] Spot at(double distance) const {
    const TablePiece& piece = pieces[starts.find(distance)];
    return {&piece, std::min(1.0, (distance - piece.from) * piece.inverse_width)};
  }
  /// The same, from the distance to the end.
  [[nodiscard]] Spot at_gap(double gap) const {
    const TablePiece& piece = pieces[starts_from_end.find(-gap)];
    return {&piece, std::min(1.0, (piece.left - gap) * piece.inverse_width)};
  }
};

/// Lays the pieces of a side one after another. Its caller says where to stop.
class SideBuilder {
 public:
  /// The start of a side, and the matter around it.
  struct Origin {
    Position t;
    CurveValues point;
    Wide density = 0;
    Wide offset = 0;  ///< the part of U that this matter does not balance
  };

  /// `direction` is the sign of the steps in t.
  SideBuilder(Curve& curve, const Origin& origin, int direction);

  enum class Progress : std::int8_t {
    going,
    converged,  ///< the pieces have shrunk under the rounding of the distance
    stuck       ///< no precision resolves the next, or there are too many
  };
  /// Adds a piece, if it can.
  [[nodiscard]] Progress advance();

  /// Replaces the last piece with the part of it in which b keeps its sign.
  void cut_at_zero_coupling();

  /// Goes on beyond zero, if the pieces have converged there and the curve allows it.
  [[nodiscard]] bool cross_zero();

  /// The last piece, the curve on it, and the state at its end.
  [[nodiscard]] const Side& side() const { return side_; }
  [[nodiscard]] const Stride& stride() const { return stride_; }
  [[nodiscard]] const CurveValues& point() const { return point_; }
  [[nodiscard]] double drive() const { return drive_; }
  [[nodiscard]] double vacuum() const { return static_cast<double>(point_.U.value - origin_.offset); }

  [[nodiscard]] Side finish(Side::End end) &&;

 private:
  /// Fits the stride into `piece`, and returns its greatest tail over the tolerance.
  [[nodiscard]] double fit(TablePiece& piece, double tolerance) const;
  [[nodiscard]] TablePiece start_piece(Wide length) const;
  [[nodiscard]] double scale_of_U() const;
  void append(const TablePiece& piece);

  Curve& curve_;
  Origin origin_;
  int direction_;
  StrideControl control_;
  Stride stride_;
  Side side_;
  Position t_;
  CurveValues point_;
  double drive_ = 0;
  double change_of_U_ = 0;
  double last_width_ = 0;
};

}  // namespace screenmap
